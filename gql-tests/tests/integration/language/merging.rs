//! Field merging against the specification's own algorithm, which compares every pair.

use fastrand::Rng;
use gql_core::{Interface, Object, Schema, resolvers};

use super::refusals;

#[derive(Interface)]
#[gql(fields(x, y, s, p, q))]
enum I {
    A(A),
    B(B),
}

macro_rules! objects {
    ($($name:ident)*) => {$(
        #[derive(Object, Default)]
        struct $name {
            x: i32,
            y: i32,
            s: String,
        }

        #[resolvers]
        impl $name {
            fn p(&self) -> I {
                I::A(A::default())
            }

            fn q(&self) -> I {
                I::B(B::default())
            }
        }
    )*};
}

objects!(A B);

#[derive(Object)]
struct Query {
    i: I,
}

struct Field {
    parent: char,
    key: char,
    name: char,
    fields: Vec<Field>,
}

fn generate(rng: &mut Rng, depth: u8) -> Vec<Field> {
    let mut field = || {
        let is_leaf = depth == 0 || rng.u8(..4) == 0;
        // Most fields are alike, so that a conflict is rare and often lies deep.
        let (keys, names) = if is_leaf {
            ("ab", "xxxxxxxxyyys")
        } else {
            ("c", "pppppppppppq")
        };
        let mut pick = |letters: &str| char::from(*rng.choice(letters.as_bytes()).unwrap());
        let (parent, key, name) = (pick("AABBI"), pick(keys), pick(names));
        let fields = if is_leaf {
            Vec::new()
        } else {
            generate(rng, depth - 1)
        };
        Field {
            parent,
            key,
            name,
            fields,
        }
    };
    vec![field(), field()]
}

/// Every other set goes into a named fragment.
fn print(fields: &[Field], fragments: &mut Vec<String>, rng: &mut Rng) -> String {
    let mut set = String::new();
    for Field {
        parent,
        key,
        name,
        fields,
    } in fields
    {
        let inner = if fields.is_empty() {
            String::new()
        } else {
            print(fields, fragments, rng)
        };
        set += &format!("...on {parent}{{{key}:{name}{inner}}}");
    }
    if rng.bool() {
        fragments.push(format!("fragment F{} on I{{{set}}}", fragments.len()));
        set = format!("...F{}", fragments.len() - 1);
    }
    format!("{{{set}}}")
}

fn can_merge(fields: &[&Field], are_exclusive: bool) -> bool {
    let pair_can_merge = |a: &Field, b: &Field| {
        let are_exclusive =
            are_exclusive || (a.parent != b.parent && a.parent != 'I' && b.parent != 'I');
        (a.name == 's') == (b.name == 's')
            && (are_exclusive || a.name == b.name)
            && can_merge(
                &a.fields.iter().chain(&b.fields).collect::<Vec<_>>(),
                are_exclusive,
            )
    };
    fields.iter().enumerate().all(|(index, a)| {
        can_merge(&a.fields.iter().collect::<Vec<_>>(), are_exclusive)
            && fields[..index]
                .iter()
                .all(|b| a.key != b.key || pair_can_merge(a, b))
    })
}

#[test]
fn agrees_with_comparing_every_pair() {
    let schema = Schema::builder(Query {
        i: I::A(A::default()),
    })
    .build()
    .unwrap();
    let mut rng = Rng::with_seed(3);
    let mut valid = 0;
    for round in 0..3000 {
        let fields = generate(&mut rng, (1 + round % 3) as u8);
        let mut fragments = Vec::new();
        let document =
            format!("{{i{}}}", print(&fields, &mut fragments, &mut rng)) + &fragments.concat();
        let expected = can_merge(&fields.iter().collect::<Vec<_>>(), false);
        assert_eq!(
            refusals(&schema, &document).is_empty(),
            expected,
            "{document}"
        );
        valid += usize::from(expected);
    }
    assert!((500..2500).contains(&valid), "{valid}");
}
