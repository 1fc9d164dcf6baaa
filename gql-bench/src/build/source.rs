//! Generates the same program for each library, in that library's ordinary form.

use serde_json::{Value, json};

use crate::library::Library;

/// The types of plain fields, in turn, each with what a juniper getter returns for it.
const FIELDS: [(&str, &str, &str); 10] = [
    ("i32", "i32", ""),
    ("String", "&str", ".as_str()"),
    ("f64", "f64", ""),
    ("String", "&str", ".as_str()"),
    ("i32", "i32", ""),
    ("String", "&str", ".as_str()"),
    ("bool", "bool", ""),
    ("String", "&str", ".as_str()"),
    ("i32", "i32", ""),
    ("Option<String>", "Option<&str>", ".as_deref()"),
];

/// The size of a generated schema.
pub struct Shape {
    types: usize,
    fields: usize,
    resolvers: usize,
    /// The two types that a type leads to.
    links: fn(usize) -> [usize; 2],
}

impl Shape {
    /// Types of 10 plain fields and 5 async resolvers, each leading to two more.
    pub fn tree(types: usize) -> Self {
        Self {
            types,
            fields: 10,
            resolvers: 5,
            links: |index| [2 * index + 1, 2 * index + 2],
        }
    }

    /// The same types, each leading to the next: the deepest schema of its size.
    pub fn chain(types: usize) -> Self {
        Self {
            links: |index| [index + 1; 2],
            ..Self::tree(types)
        }
    }

    pub fn single(fields: usize, resolvers: usize) -> Self {
        Self {
            fields,
            resolvers,
            ..Self::tree(1)
        }
    }

    /// The data that the program must print.
    pub fn answer(&self) -> Value {
        let numbers = self.numbers().map(|(name, value)| (name, json!(value)));
        json!({ "root": Value::from_iter(numbers) })
    }

    /// The program with one more line in a resolver of the middle type.
    pub fn edit(&self, source: &str) -> String {
        let block = format!("impl T{} {{", self.types / 2);
        let (before, rest) = source.split_at(source.find(&block).expect("the type is there"));
        let body = "{\n        let base = self.f0;\n        base + 0 }";
        let edited = rest.replacen("{ self.f0 + 0 }", body, 1);
        assert_ne!(edited, rest, "the resolver is there");
        before.to_owned() + &edited
    }

    fn query(&self) -> String {
        let names: Vec<_> = self.numbers().map(|(name, _)| name).collect();
        format!("{{ root {{ {} }} }}", names.join(" "))
    }

    /// The first type's fields of the first kind, from end to end, with their values.
    fn numbers(&self) -> impl Iterator<Item = (String, usize)> {
        let fields = (0..self.fields)
            .step_by(FIELDS.len())
            .map(|index| (format!("f{index}"), 0));
        fields.chain(
            (0..self.resolvers)
                .step_by(5)
                .map(|index| (format!("r{index}"), index)),
        )
    }

    fn resolver(&self, owner: usize, index: usize) -> String {
        // A type at the edge leads to itself.
        let [left, right] = (self.links)(owner).map(|to| if to < self.types { to } else { owner });
        let rest = match index % 5 {
            0 => format!(") -> i32 {{ self.f0 + {index} }}"),
            1 => ", prefix: String) -> String { prefix + \"!\" }".to_owned(),
            2 => ", limit: Option<i32>) -> bool { limit > Some(self.f0) }".to_owned(),
            3 => format!(") -> Option<T{left}> {{ Some(T{left}::default()) }}"),
            _ => format!(", n: i32) -> Vec<T{right}> {{ vec![T{right}::default(); n as usize] }}"),
        };
        format!("    async fn r{index}(&self{rest}\n")
    }

    fn object(&self, library: Library, owner: usize) -> String {
        let fields = || FIELDS.iter().cycle().take(self.fields).enumerate();
        let declared: String = fields()
            .map(|(i, (ty, ..))| format!("    f{i}: {ty},\n"))
            .collect();
        let mut methods: String = (0..self.resolvers)
            .map(|i| self.resolver(owner, i))
            .collect();
        let (derive, block) = match library {
            Library::Gql => ("#[derive(gql_core::Object)]", "gql_core::resolvers"),
            Library::AsyncGraphql7 | Library::AsyncGraphql8 => (
                "#[derive(async_graphql::SimpleObject)]\n#[graphql(complex)]",
                "async_graphql::ComplexObject",
            ),
            // juniper cannot join a struct's fields with resolvers.
            Library::Juniper => {
                methods.extend(fields().map(|(i, (_, ty, borrow))| {
                    format!("    fn f{i}(&self) -> {ty} {{ self.f{i}{borrow} }}\n")
                }));
                ("", "juniper::graphql_object")
            }
        };
        format!(
            "#[derive(Clone, Default)]\n{derive}\nstruct T{owner} {{\n{declared}}}\n\n\
             #[{block}]\nimpl T{owner} {{\n{methods}}}\n\n"
        )
    }
}

/// A program that builds a schema of that shape, and prints one response.
pub fn schema(library: Library, shape: &Shape) -> String {
    let objects: String = (0..shape.types)
        .map(|index| shape.object(library, index))
        .collect();
    objects
        + &program(
            library,
            "async fn root(&self) -> T0 { T0::default() }",
            &shape.query(),
        )
}

pub fn hello(library: Library) -> String {
    program(
        library,
        r#"async fn hello(&self) -> &str { "world" }"#,
        "{ hello }",
    )
}

fn program(library: Library, resolver: &str, query: &str) -> String {
    let (derive, block, execute) = match library {
        Library::Gql => (
            "#[derive(gql_core::Object)]",
            "gql_core::resolvers",
            "let schema = gql_core::Schema::builder(Query).build().unwrap();
    let response = schema.execute(query).await;",
        ),
        Library::AsyncGraphql7 | Library::AsyncGraphql8 => (
            "",
            "async_graphql::Object",
            "use async_graphql::{EmptyMutation, EmptySubscription, Schema};
    let schema = Schema::new(Query, EmptyMutation, EmptySubscription);
    let response = serde_json::to_string(&schema.execute(query).await).unwrap();",
        ),
        Library::Juniper => (
            "",
            "juniper::graphql_object",
            "use juniper::{EmptyMutation, EmptySubscription, RootNode, http::GraphQLRequest};
    let schema = RootNode::new(Query, EmptyMutation::<()>::new(), EmptySubscription::<()>::new());
    let request: GraphQLRequest = GraphQLRequest::new(query.to_owned(), None, None);
    let response = serde_json::to_string(&request.execute(&schema, &()).await).unwrap();",
        ),
    };
    format!(
        r#"{derive}
struct Query;

#[{block}]
impl Query {{
    {resolver}
}}

#[tokio::main]
async fn main() {{
    let query = "{query}";
    {execute}
    println!("{{response}}");
}}
"#
    )
}
