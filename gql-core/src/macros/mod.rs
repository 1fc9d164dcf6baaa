//! The macros, documented here so that their examples can run.
//!
//! The code that they generate calls `__private`.

#[doc(hidden)]
pub mod __private;

/// Makes a struct a GraphQL object, with a field for each of its own.
///
/// Doc comments become descriptions, and `#[deprecated]` a deprecation. Add computed fields with
/// [`#[resolvers]`](macro@resolvers).
///
/// ```
/// use gql_core::{Object, Schema};
///
/// #[derive(Object)]
/// struct Query {
///     /// Shown on the front page.
///     shop_name: String,
///     #[gql(flatten)]
///     hours: Hours,
///     #[gql(skip)]
///     safe_code: u32,
/// }
///
/// #[derive(Object)]
/// struct Hours {
///     opens_at: u8,
/// }
///
/// # #[tokio::main] async fn main() {
/// let query = Query { shop_name: "Folio".into(), hours: Hours { opens_at: 9 }, safe_code: 1234 };
/// let response = Schema::builder(query).build().unwrap().execute("{ shopName opensAt }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"shopName":"Folio","opensAt":9}}"#);
/// # }
/// ```
///
/// | On the struct | Meaning |
/// |---|---|
/// | `name = "{T}Page"` | The type's name. `{T}` stands for the name of a type argument. By default, the type arguments and then the struct's name |
/// | `name_with = function` | Computes the name with a `fn(&`[`TypeNames`](crate::TypeNames)`<'_>) -> String` |
/// | `description = "..."` | In place of the doc comment |
/// | `skip_fields` | Only its resolvers are fields, whatever the struct holds. With this, the type can be an enum too |
/// | `blocks(billing, search)` | Its [`#[resolvers]`](macro@resolvers) blocks that have names |
/// | `rename_all = "snake_case"` | The case of its fields: `camelCase` (the default), `PascalCase`, `snake_case`, `SCREAMING_SNAKE_CASE`, `lowercase` or `UPPERCASE` |
/// | `implements(dyn Node, Entity)` | Its interfaces. An enum interface that has it as a variant need not be listed |
/// | `directive = Expr` | Applies a [directive](macro@Directive), which covers all its fields. Repeatable |
/// | `guard = function` | Runs a `fn(&Context<'_>) -> Result<(), E>`, sync or async, before each field. Repeatable |
/// | `visible = function` | Hides the type from a request unless the `fn(&RequestData) -> bool` holds |
/// | `cache(max_age = 60, private)` | The cache hint, in seconds, of fields that return it |
/// | `bound(T: Clone)` | Adds bounds to the generated impls. A parameter then has to be an [`Output`](crate::Output) only if it is in the name |
/// | `instances(Page<User>, Page<Post> = "Feed")` | Derives for these instances only, each of which can have its own resolvers |
/// | `crate = path` | Where `gql_core` is, if it was renamed |
///
/// | On a field | Meaning |
/// |---|---|
/// | `name = "..."`, `description = "..."` | In place of the Rust name and the doc comment |
/// | `deprecated`, `deprecated = "reason"` | As `#[deprecated]`, without Rust's warnings |
/// | `skip` | Leaves it out |
/// | `skip_output` | Leaves it out of the object, but not the [input](macro@Input) |
/// | `flatten` | Takes in all the fields of another object, its resolvers included |
/// | `non_null_items` | Makes `Vec<Result<T, E>>` a `[T!]!`, so that one failed item fails the list |
/// | `cost = 5`, `cost = function` | What it adds to an operation's cost. A `fn(&Map, u64) -> u64` gives the whole cost, from the arguments and the cost of the sub-fields |
/// | `directive`, `guard`, `visible`, `cache` | As on the struct, for this field |
pub use gql_derive::Object;

/// Makes each method of an impl block a field of its [object](macro@Object).
///
/// A method stays as you wrote it. It is sync or async, and takes `&self` or no receiver.
///
/// A type can have one block without a name, and any number with `block = name`, in any module of its crate. It lists
/// those names in `#[gql(blocks(...))]`. A name on only one of the two sides is a compile error.
///
/// ```
/// use gql_core::{Object, Schema, State, resolvers};
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     /// The titles that start with `prefix`.
///     async fn titles<'a>(
///         &self,
///         prefix: &str,
///         #[gql(default = 10)] limit: u8,
///         shelf: &'a State<Vec<String>>,
///     ) -> Vec<&'a String> {
///         shelf.iter().filter(|title| title.starts_with(prefix)).take(limit.into()).collect()
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let shelf = vec!["Emma".to_owned(), "Ulysses".to_owned()];
/// let schema = Schema::builder(Query).state(shelf).build().unwrap();
/// let response = schema.execute(r#"{ titles(prefix: "E") }"#).await;
/// assert_eq!(response.to_string(), r#"{"data":{"titles":["Emma"]}}"#);
/// # }
/// ```
///
/// A method returns an [`Output`](crate::Output), a future of one, or a stream of them, which is a list.
/// Its parameters are arguments ([`Input`](crate::Input), `&str` and `Option<&str>`) and, in any order,
/// [`&State<T>`](crate::State), [`&Data<T>`](crate::Data), `Option<&Data<T>>`, [`Loader<B>`](crate::Loader)
/// and [`&Context<'_>`](crate::Context).
///
/// | On the block, as `#[resolvers(...)]` or `#[gql(...)]` | Meaning |
/// |---|---|
/// | `block = billing` | Its name, which the type must list. It does not appear in the schema |
/// | `rename_all = "snake_case"` | The case of its fields and arguments. The struct's own setting does not reach here |
/// | `directive`, `guard`, `visible`, `cache` | As on an [object](macro@Object), for these methods |
/// | `crate = path` | Where `gql_core` is, if it was renamed |
///
/// | On a method | Meaning |
/// |---|---|
/// | `skip` | It is not a field |
/// | `batch = \|book\| book.author_id` | It is a batch resolver: see below |
/// | `node` | It is a batch resolver that looks objects up by id: see [`SchemaBuilder::node_fields`](crate::SchemaBuilder::node_fields) |
/// | `union`, `union = "Name"` | Its innermost `Result<T, E>` is a union of `T` and the [errors that are data](macro@FieldError#errors-as-data). By default `sign_up` gives `SignUpResult`. In a name, `{T}` stands for the name of `T` |
/// | `rename_all = "snake_case"` | The case of its arguments |
/// | `name`, `description`, `deprecated`, `non_null_items`, `cost`, `directive`, `guard`, `visible`, `cache` | As on an [object's](macro@Object) field |
///
/// | On an argument | Meaning |
/// |---|---|
/// | `name`, `description`, `deprecated`, `default`, `directive` | As on an [input's](macro@Input) field. Doc comments work here too |
/// | `state` | It is no argument, but the schema's state as a plain `&T` |
///
/// # Batch resolvers
///
/// A method with `batch` is called once for all the parents of a level, and for each distinct set of arguments. It takes
/// their keys in place of `self`, in order and without repeats. It returns a `HashMap` or a `BTreeMap` from key to
/// value, or a `Result` of one. Keys and values borrow nothing, and neither needs `Clone`.
///
/// - The closure gives a parent's key, a reference to it, or an `Option` of either. `None` counts as a key that was left out.
/// - Its other parameters are those of any resolver. In its [`Context`](crate::Context), the selection covers every
///   position of the call, the path is that of the first, and there is no parent. A sub-field is there once for each set of
///   arguments, with the client's directives of the first position that has any. If the method takes the context,
///   positions with different directives of the client's get different calls.
/// - Guards and directives run for each parent, and one that they refuse or answer for is not among the keys.
/// - Parents that arrive at different times can lead to several calls, of which two at most are in flight for one set of arguments.
pub use gql_derive::resolvers;

/// Makes each method of an impl block a subscription. The type needs no derive.
///
/// A method returns a stream of events, or a `Result` of one, and can be async.
///
/// ```
/// use futures_util::{Stream, StreamExt, stream};
/// use gql_core::{Object, Schema, subscriptions};
///
/// struct Subscription;
///
/// #[subscriptions]
/// impl Subscription {
///     fn countdown(&self, from: i32) -> impl Stream<Item = i32> {
///         stream::iter((1..=from).rev())
///     }
/// }
///
/// # #[derive(Object)] struct Query { version: i32 }
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query { version: 1 }).subscription(Subscription).build().unwrap();
/// let first = schema.subscribe("subscription { countdown(from: 3) }").next().await.unwrap();
/// assert_eq!(first.to_string(), r#"{"data":{"countdown":3}}"#);
/// # }
/// ```
///
/// | On the block, as `#[subscriptions(...)]` or `#[gql(...)]` | Meaning |
/// |---|---|
/// | `name`, `description`, `rename_all`, `directive`, `guard`, `visible`, `crate` | As on an [object](macro@Object). The block's doc comment describes the type |
///
/// Methods and arguments have the options of [`#[resolvers]`](macro@resolvers).
pub use gql_derive::subscriptions;

/// Makes a struct an input object, or an enum an input with `@oneOf`.
///
/// A struct can derive both this and [`Object`](macro@Object). Its input is then named with the suffix `Input`.
///
/// ```
/// use gql_core::{Input, Maybe, Object, Schema, resolvers};
///
/// #[derive(Input)]
/// struct Patch {
///     subtitle: Maybe<String>,
///     #[gql(default = 1)]
///     copies: i32,
/// }
///
/// #[derive(Input)]
/// enum By {
///     Id(i32),
///     Title(String),
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn preview(&self, by: By, patch: Patch) -> String {
///         format!("{} {:?} {}", matches!(by, By::Id(7)), patch.subtitle, patch.copies)
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query).build().unwrap();
/// let response = schema.execute("{ preview(by: {id: 7}, patch: {}) }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"preview":"true Absent 1"}}"#);
/// # }
/// ```
///
/// | On the type | Meaning |
/// |---|---|
/// | `name`, `name_with`, `description`, `rename_all`, `directive`, `visible`, `bound`, `crate` | As on an [object](macro@Object) |
/// | `input_name = "..."` | The input's name, on a struct that is an object too |
///
/// | On a field | Meaning |
/// |---|---|
/// | `name`, `description`, `deprecated` | As on an [object's](macro@Object) field |
/// | `default` | Its default is `Default::default()` |
/// | `default = 10`, `default = expr` | Its default. A literal is read as a client's value would be; any other expression has the field's type |
/// | `skip` | Leaves it out, and fills it with `Default::default()` |
/// | `skip_input` | The same, but it stays in the object |
/// | `flatten` | Takes in the fields of another input struct |
/// | `directive = Expr` | Applies a [directive](macro@Directive), whose `input` hook checks or changes the value. Repeatable |
///
/// A variant holds one value, and can have `name`, `description`, `deprecated`, `skip` and `directive`.
pub use gql_derive::Input;

/// Makes an enum without data a GraphQL enum, for both results and arguments.
///
/// ```
/// use gql_core::{Enum, Object, Schema};
///
/// #[derive(Enum)]
/// enum Binding {
///     HardCover,
///     #[gql(name = "PAPERBACK")]
///     SoftCover,
/// }
///
/// #[derive(Object)]
/// struct Query {
///     bindings: [Binding; 2],
/// }
///
/// # #[tokio::main] async fn main() {
/// let query = Query { bindings: [Binding::HardCover, Binding::SoftCover] };
/// let response = Schema::builder(query).build().unwrap().execute("{ bindings }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"bindings":["HARD_COVER","PAPERBACK"]}}"#);
/// # }
/// ```
///
/// | Where | Options | Meaning |
/// |---|---|---|
/// | The enum | `remote = other_crate::Color` | Implements `From` both ways with an enum that has the same variants. The path may be in quotes. A variant on only one side is a compile error, so that enum cannot be `#[non_exhaustive]` |
/// | The enum | `name`, `name_with`, `description`, `rename_all`, `directive`, `visible`, `crate` | As on an [object](macro@Object). The default case is `SCREAMING_SNAKE_CASE` |
/// | A variant | `name`, `description`, `deprecated`, `directive` | As on an object's field |
/// | A variant | `skip` | Leaves it out. As a result, it is an `INVALID_RESULT` error |
pub use gql_derive::Enum;

/// Makes an enum a union of the objects that its variants hold.
///
/// ```
/// use gql_core::{Object, Schema, Union};
///
/// #[derive(Object)]
/// struct Book {
///     title: String,
/// }
///
/// #[derive(Object)]
/// struct Author {
///     name: String,
/// }
///
/// #[derive(Union)]
/// enum Hit {
///     Book(Book),
///     Author(Box<Author>),
/// }
///
/// # #[derive(Object)] struct Query { best: Hit }
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query { best: Hit::Book(Book { title: "Emma".into() }) }).build().unwrap();
/// let response = schema.execute("{ best { ... on Book { title } } }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"best":{"title":"Emma"}}}"#);
/// # }
/// ```
///
/// | Where | Options | Meaning |
/// |---|---|---|
/// | The enum | `name`, `name_with`, `description`, `visible`, `cache`, `bound`, `crate` | As on an [object](macro@Object) |
/// | The enum | `directive = Expr` | Applies a directive without hooks. A union has no fields, so put one with hooks on the members |
/// | A variant | `flatten` | Takes in the members of another union, or of an enum interface |
/// | A variant | `skip` | Leaves it out. As a result, it is an `INVALID_RESULT` error |
pub use gql_derive::Union;

/// Makes an enum an interface, which the objects in its variants implement.
///
/// Name the fields. `build()` takes their types and arguments from the implementations. A variant can also
/// hold another interface, which then implements this one. For a trait, see [`#[interface]`](macro@interface).
///
/// ```
/// use gql_core::{ID, Interface, Object, Schema};
///
/// #[derive(Object)]
/// struct Book {
///     id: ID,
///     label: String,
/// }
///
/// #[derive(Object)]
/// struct Shelf {
///     id: ID,
///     label: Option<String>,
/// }
///
/// #[derive(Interface)]
/// #[gql(fields(id, label))]
/// enum Node {
///     Book(Book),
///     Shelf(Shelf),
/// }
///
/// # #[derive(Object)] struct Query { node: Option<Node> }
/// let schema = Schema::builder(Query { node: None }).build().unwrap();
/// assert!(schema.sdl().contains("interface Node {\n  id: ID!\n  label: String\n}"));
/// ```
///
/// | Where | Options | Meaning |
/// |---|---|---|
/// | The enum | `fields(id, name: String)` | Its fields, written as a struct's are, with the type optional |
/// | The enum | `fields(id(), posts(first: i32): Vec<Post>)` | With parentheses, a field has exactly these arguments, and takes no description or deprecation from the implementations. An argument has the options of a [resolver's](macro@resolvers) |
/// | The enum | `implements(Entity, dyn Node)` | Its own interfaces, whose fields it takes in |
/// | The enum | `name`, `name_with`, `description`, `rename_all`, `directive`, `guard`, `visible`, `cache`, `bound`, `crate` | As on an [object](macro@Object). Hooks cover its fields in every implementation |
/// | An entry of `fields` | `name`, `description`, `deprecated`, `non_null_items`, `cost`, `directive`, `guard`, `visible`, `cache` | As on an object's field, for every implementation |
/// | A variant | `flatten`, `skip` | As in a [union](macro@Union) |
pub use gql_derive::Interface;

/// Makes a trait an interface, which fields return as `Box<dyn Trait>`, `Arc<dyn Trait>` or `&dyn Trait`.
///
/// An object that says `implements(dyn Trait)` gets the trait's methods as fields, except those whose name it
/// has already. If no field leads to the object, pass it to [`SchemaBuilder::register`](crate::SchemaBuilder::register).
///
/// ```
/// use gql_core::{Object, Schema, interface};
///
/// #[interface]
/// trait Shape {
///     fn area(&self) -> f64;
/// }
///
/// #[derive(Object)]
/// #[gql(implements(dyn Shape))]
/// struct Square {
///     side: f64,
/// }
///
/// impl Shape for Square {
///     fn area(&self) -> f64 {
///         self.side * self.side
///     }
/// }
///
/// #[derive(Object)]
/// struct Query {
///     shape: Box<dyn Shape>,
/// }
///
/// # #[tokio::main] async fn main() {
/// let query = Query { shape: Box::new(Square { side: 1.5 }) };
/// let schema = Schema::builder(query).register::<Square>().build().unwrap();
/// let response = schema.execute("{ shape { area ... on Square { side } } }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"shape":{"area":2.25,"side":1.5}}}"#);
/// # }
/// ```
///
/// The trait must be dyn compatible, so an async field returns a boxed future. With `#[async_trait]`, put
/// `#[interface]` first.
///
/// | On the trait, as `#[interface(...)]` or `#[gql(...)]` | Meaning |
/// |---|---|
/// | `implements(dyn Node)` | Its own interfaces, whose fields it takes in |
/// | `name`, `description`, `rename_all`, `directive`, `guard`, `visible`, `cache`, `crate` | As on an [object](macro@Object). Hooks cover its fields in every implementation |
///
/// Methods and arguments have the options of [`#[resolvers]`](macro@resolvers).
pub use gql_derive::interface;

/// Makes a type a custom scalar. With no option, it is a newtype that converts as the scalar it wraps.
///
/// ```
/// use gql_core::{Error, Object, Scalar, Schema, Value, resolvers};
///
/// #[derive(Scalar)]
/// #[gql(parse_with = parse_email, specified_by = "https://www.rfc-editor.org/rfc/rfc5322")]
/// struct Email(String);
///
/// fn parse_email(value: &Value) -> Result<Email, Error> {
///     let text = value.as_str().filter(|text| text.contains('@'));
///     text.map(|text| Email(text.to_lowercase())).ok_or_else(|| Error::new("expected an address"))
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn normalize(&self, email: Email) -> Email {
///         email
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query).build().unwrap();
/// let response = schema.execute(r#"{ normalize(email: "Jo@Example.com") }"#).await;
/// assert_eq!(response.to_string(), r#"{"data":{"normalize":"jo@example.com"}}"#);
/// assert!(schema.execute(r#"{ normalize(email: "Jo") }"#).await.has_errors());
/// # }
/// ```
///
/// | Option | Meaning |
/// |---|---|
/// | `serde` | Converts with `Serialize` and `Deserialize` |
/// | `string` | Is a string, and converts with `Display` and `FromStr` |
/// | `parse_with = function` | Reads with a `fn(&Value) -> Result<Self, E>`, where `E` is an [`Error`](crate::Error) or a [`FieldError`](crate::FieldError) |
/// | `serialize_with = function` | Writes with a `fn(&Self) -> V`, where `V` is `Into<Value>` |
/// | `transparent` | Adds no scalar: the schema has the wrapped type in its place. It is a result, an input or both, as that type is |
/// | `specified_by = "url"` | Adds `@specifiedBy` |
/// | `name`, `name_with`, `description`, `directive`, `visible`, `bound`, `crate` | As on an [object](macro@Object). All instances of a generic scalar have one name, unless it holds a parameter, as in `"{T}Key"` |
pub use gql_derive::Scalar;

/// Lets a type stand for another in the schema. It goes on an impl of one of three traits.
///
/// | Trait | The type is | It gives |
/// |---|---|---|
/// | [`AsOutput`](crate::AsOutput) | a result | a reference to the value that clients see |
/// | [`ToOutput`](crate::ToOutput) | a result | a new value that clients see |
/// | [`FromInput`](crate::FromInput) | an input | itself, from the value that clients send |
///
/// ```
/// use gql_core::{Error, FromInput, Object, Schema, ToOutput, resolvers, stand_in};
///
/// struct Cents(i32);
///
/// #[stand_in]
/// impl ToOutput for Cents {
///     type Target = String;
///
///     fn to_output(&self) -> String {
///         format!("{}.{:02}", self.0 / 100, self.0 % 100)
///     }
/// }
///
/// #[stand_in]
/// impl FromInput for Cents {
///     type Source = u16;
///
///     fn from_input(euros: u16) -> Result<Self, Error> {
///         Ok(Self(i32::from(euros) * 100))
///     }
///
///     fn to_input(&self) -> u16 {
///         (self.0 / 100) as u16
///     }
/// }
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     fn eighth(&self, euros: Cents) -> Cents {
///         Cents(euros.0 / 8)
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query).build().unwrap();
/// assert!(schema.sdl().contains("eighth(euros: Int!): String!"));
/// assert_eq!(schema.execute("{ eighth(euros: 10) }").await.to_string(), r#"{"data":{"eighth":"1.25"}}"#);
/// # }
/// ```
///
/// The impl can be generic, with any bounds. The only option is `crate = path`.
///
/// A stand-in cannot be flattened or be a root. A [hook](crate::Outcome) does not see the errors of a `ToOutput` that
/// is in a list or behind a `Box` or an `Arc`, because those are converted only as they are written.
pub use gql_derive::stand_in;

/// Makes a struct a directive, whose fields are its arguments. It also needs a [`#[hooks]`](macro@hooks) block.
///
/// Applying it with `#[gql(directive = ...)]` adds it to the schema. Pass one that only clients use to
/// [`SchemaBuilder::register_directive`](crate::SchemaBuilder::register_directive).
///
/// ```
/// use gql_core::{Data, Directive, Error, Object, Request, Schema, hooks};
///
/// struct Role(&'static str);
///
/// /// Only for users with this role.
/// #[derive(Directive)]
/// #[gql(on(object, field_definition))]
/// struct Authz {
///     role: String,
/// }
///
/// #[hooks]
/// impl Authz {
///     fn before(&self, role: Option<&Data<Role>>) -> Result<(), Error> {
///         match role {
///             Some(role) if role.0 == self.role => Ok(()),
///             _ => Err(Error::new("Not for you.").with_code("FORBIDDEN")),
///         }
///     }
/// }
///
/// #[derive(Object)]
/// struct Query {
///     #[gql(directive = Authz { role: "owner".into() })]
///     takings: Option<i32>,
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query { takings: Some(90) }).build().unwrap();
/// assert!(schema.sdl().contains(r#"takings: Int @authz(role: "owner")"#));
/// assert!(schema.execute("{ takings }").await.has_errors());
/// assert!(!schema.execute(Request::new("{ takings }").with_data(Role("owner"))).await.has_errors());
/// # }
/// ```
///
/// | Where | Options | Meaning |
/// |---|---|---|
/// | The struct | `on(object, field_definition)` | Its locations, named as in the specification but in lower case. Required |
/// | The struct | `repeatable` | It can stand more than once at one place |
/// | The struct | `name`, `description`, `rename_all`, `crate` | As on an [object](macro@Object). The default name is the struct's, in camel case |
/// | The struct | `deprecated`, `deprecated = "why"` | Introspection lists it only with `includeDeprecated`. It still works |
/// | The struct | `directive = value` | Puts a directive whose locations include `directive_definition` on this one's definition |
/// | A field | `name`, `description`, `deprecated`, `default`, `skip`, `directive` | As on an [input's](macro@Input) field |
pub use gql_derive::Directive;

/// Gives a [directive](macro@Directive) its code. The block is empty for a directive that is only a label.
///
/// | Method | Returns | Runs |
/// |---|---|---|
/// | `before(&self, ..)` | `Result<(), E>`, or `Result<Option<Answer>, E>` to [answer](crate::Answer) in the resolver's place | Before each field that the directive covers. It can be async |
/// | `after(&self, outcome: &mut Outcome<'_>, ..)` | `()` or `Result<(), E>` | On the field's [result](crate::Outcome). It can be async |
/// | `input(&self, value: &mut Value, ..)` | `Result<(), E>` | On an argument or input field that is neither absent nor null |
///
/// The other parameters are any of `&State<T>`, `&Data<T>`, `Option<&Data<T>>`, `Loader<B>` and `&Context<'_>`,
/// or a `&T` with `#[gql(state)]`.
/// `build()` refuses a directive at a place where none of its hooks could run. The only option is `crate = path`.
///
/// ```
/// use gql_core::{Directive, Object, Outcome, Schema, Value, hooks};
///
/// #[derive(Directive)]
/// #[gql(on(field))]
/// struct Upper;
///
/// #[hooks]
/// impl Upper {
///     fn after(&self, outcome: &mut Outcome<'_>) {
///         if let Some(Value::String(text)) = outcome.value() {
///             outcome.replace(text.to_uppercase());
///         }
///     }
/// }
///
/// # #[derive(Object)] struct Query { name: &'static str }
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query { name: "Folio" }).register_directive::<Upper>().build().unwrap();
/// assert_eq!(schema.execute("{ name @upper }").await.to_string(), r#"{"data":{"name":"FOLIO"}}"#);
/// # }
/// ```
pub use gql_derive::hooks;

/// Lets resolvers return an error type. Its `Display` text is the message.
///
/// ```
/// use gql_core::{Error, FieldError};
///
/// #[derive(Debug, thiserror::Error, FieldError)]
/// enum ShelfError {
///     #[error("item {id} was not found")]
///     #[gql(code = "NOT_FOUND")]
///     NotFound {
///         #[gql(extension)]
///         id: i32,
///     },
///     #[error(transparent)]
///     Damaged(#[from] std::num::ParseIntError),
/// }
///
/// let error = Error::from(ShelfError::NotFound { id: 3 });
/// assert_eq!((error.message(), error.code()), ("item 3 was not found", Some("NOT_FOUND")));
/// assert!(Error::from(ShelfError::from("x".parse::<i32>().unwrap_err())).is_internal());
/// ```
///
/// | Where | Options | Meaning |
/// |---|---|---|
/// | A struct, a variant, or an enum for all its variants | `code = "NOT_FOUND"` | Sets `extensions.code` |
/// | The same | `terminal` | Ends the stream that yields it |
/// | The same | `internal` | The client reads only `Internal server error`. A variant with its own `code` or `data` is exempt from the enum's |
/// | The same | `data` | It is an object in the union of a resolver with `#[gql(union)]`: see below |
/// | A field | `extension`, `extension = "key"` | Adds the field, which is `Serialize`, to `extensions` |
/// | The type | `rename_all`, `bound`, `crate` | As on an [object](macro@Object). The case is that of the extensions' keys, and of the fields of data |
///
/// A variant that wraps another error, with `#[from]`, `#[source]`, a field named `source` or
/// `#[error(transparent)]`, takes on that error's code, extensions and terminality. If the wrapped error is foreign
/// or internal, the variant is internal. To show such a variant to clients, give it both a `code` and a message of
/// its own. Any other variant's text goes to the client, whatever it quotes.
///
/// # Errors as data
///
/// With `data`, a variant or a struct is also an object. It has the field `message`, which is its `Display` text,
/// and implements `UserError`. It is sent as that object only from a resolver with `#[gql(union)]`.
///
/// ```
/// use gql_core::{FieldError, Object, Schema, resolvers};
///
/// #[derive(Debug, thiserror::Error, FieldError)]
/// #[error("nothing has the id {id}")]
/// #[gql(data)]
/// struct NotFound {
///     id: i32,
/// }
///
/// #[derive(Debug, thiserror::Error, FieldError)]
/// enum LoanError {
///     #[error("it is due back in {days} days")]
///     #[gql(data)]
///     OnLoan { days: i32 },
///     #[error(transparent)]
///     #[gql(data)]
///     Missing(#[from] NotFound),
/// }
///
/// # #[derive(Object)] struct Loan { days: i32 }
/// # #[derive(Object)] struct Query;
/// #[resolvers]
/// impl Query {
///     #[gql(union)]
///     fn borrow(&self, id: i32) -> Result<Loan, LoanError> {
///         Err(NotFound { id }.into())
///     }
/// }
///
/// let sdl = Schema::builder(Query).build()?.sdl();
/// assert!(sdl.contains("union BorrowResult = Loan | OnLoan | NotFound"));
/// # Ok::<(), gql_core::BuildError>(())
/// ```
///
/// | Where | Options | Meaning |
/// |---|---|---|
/// | A variant or struct with `data` | `name`, `description`, `directive`, `guard`, `visible`, `cache` | As on an [object](macro@Object) |
/// | One of its fields | `name`, `description`, `deprecated`, `skip`, `non_null_items`, `cost`, `directive`, `guard`, `visible`, `cache` | As on an object's field |
///
/// - A transparent variant with `data` is no object itself. It brings in the objects of the error that it wraps,
///   whose other variants stay errors.
/// - Any other variant's cause is not a field, but its text is sent whatever it quotes. A field named `message` gives
///   way to that text, unless it has another `name`.
/// - On an enum, `data` passes over the variants that are `internal` or wrap another error.
/// - In a generic error, a variant's name starts with those type arguments that its fields mention, as in `UserConflict`.
/// - A `terminal` variant is sent as data, and then its stream ends.
/// - The `T` of a union can be behind `&`, `Box`, `Arc`, `Cow`, `Option` or [`Partial`](crate::Partial). It cannot be a
///   `dyn Trait`, a lock's guard or a type that stands in for an object.
pub use gql_derive::FieldError;
