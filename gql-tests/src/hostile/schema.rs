//! A schema with something of everything that a request can abuse.

use gql_core::{
    Directive, Error, Input, Interface, Limits, Object, Schema, Value, hooks, resolvers,
};

use crate::conformance::stall;

/// The schema that the hostile requests are written for.
pub fn schema(limits: Limits) -> Schema {
    let builder = Schema::builder(Query)
        .register_directive::<Note>()
        .incremental_delivery(true);
    builder.limits(limits).build().expect("the schema is valid")
}

#[derive(Directive)]
#[gql(on(field), repeatable)]
struct Note;

#[hooks]
impl Note {
    fn before(&self) -> Result<(), Error> {
        Ok(())
    }
}

#[derive(Input)]
struct Filter {
    text: Option<String>,
    not: Option<Box<Filter>>,
}

impl Filter {
    fn depth(&self) -> i32 {
        self.not.as_ref().map_or(1, |inner| inner.depth() + 1)
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn node(&self) -> Node {
        Node { id: 1 }
    }

    fn shape(&self) -> Shape {
        Shape::numbered(0)
    }

    fn shapes(&self) -> Vec<Shape> {
        (0..64).map(Shape::numbered).collect()
    }

    fn int(&self, v: Option<i32>) -> Option<i32> {
        v
    }

    fn ints(&self, v: Vec<Option<i32>>) -> Vec<Option<i32>> {
        v
    }

    fn float(&self, v: Option<f64>) -> Option<f64> {
        v
    }

    fn string(&self, v: Option<String>) -> Option<String> {
        v
    }

    fn json(&self, v: Option<Value>) -> Option<Value> {
        v
    }

    fn filter(&self, v: Option<Filter>) -> Option<i32> {
        v.map(|filter| filter.depth())
    }

    fn filters(&self, v: Vec<Filter>) -> i32 {
        v.iter().map(Filter::depth).sum()
    }

    fn fail(&self) -> Result<Option<i32>, Error> {
        Err(Error::new("failed"))
    }
}

#[derive(Object, Clone)]
struct Node {
    id: i32,
}

#[resolvers]
impl Node {
    fn child(&self) -> Option<Node> {
        Some(self.clone())
    }

    async fn slow(&self) -> Option<Node> {
        stall(1).await;
        Some(self.clone())
    }

    /// Capped as any real resolver is, so that the size of an answer comes from nesting.
    fn kids(&self, n: i32) -> Vec<Node> {
        (0..n.min(100_000)).map(|id| Node { id }).collect()
    }

    fn length(&self, v: Option<String>) -> Option<i32> {
        v.map(|text| text.len() as i32)
    }

    fn filter(&self, v: Option<Filter>) -> Option<i32> {
        v.map(|filter| filter.depth())
    }

    fn fail(&self) -> Result<Option<i32>, Error> {
        Err(Error::new("failed"))
    }

    fn hard_fail(&self) -> Result<i32, Error> {
        Err(Error::new("failed"))
    }
}

macro_rules! shapes {
    ($($shape:ident)*) => {
        #[derive(Interface)]
        #[gql(fields(id, next))]
        enum Shape {
            $($shape($shape)),*
        }

        impl Shape {
            fn numbered(number: i32) -> Self {
                let makers: &[fn(i32) -> Self] = &[$(|number| Self::$shape($shape { number })),*];
                makers[number as usize % makers.len()](number)
            }
        }

        $(
            #[derive(Object)]
            struct $shape {
                number: i32,
            }

            #[resolvers]
            impl $shape {
                fn id(&self, #[gql(default)] plus: i32) -> i32 {
                    self.number.wrapping_add(plus)
                }

                fn next(&self) -> Shape {
                    Shape::numbered(self.number + 1)
                }
            }
        )*
    };
}

shapes! {
    Shape0 Shape1 Shape2 Shape3 Shape4 Shape5 Shape6 Shape7 Shape8 Shape9
    Shape10 Shape11 Shape12 Shape13 Shape14 Shape15 Shape16 Shape17 Shape18 Shape19
    Shape20 Shape21 Shape22 Shape23 Shape24 Shape25 Shape26 Shape27 Shape28 Shape29
    Shape30 Shape31 Shape32 Shape33 Shape34 Shape35 Shape36 Shape37 Shape38 Shape39
    Shape40 Shape41 Shape42 Shape43 Shape44 Shape45 Shape46 Shape47 Shape48 Shape49
    Shape50 Shape51 Shape52 Shape53 Shape54 Shape55 Shape56 Shape57 Shape58 Shape59
    Shape60 Shape61 Shape62 Shape63
}
