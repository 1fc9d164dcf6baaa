//! Errors as data: `#[gql(data)]` and `#[gql(union)]`.

use std::collections::HashMap;
use std::future::ready;
use std::sync::{Arc, Mutex};

use futures_util::{Stream, stream};
use gql_core::{
    Context, Directive, Error, FieldError, Interface, Object, ObjectType, Outcome, Output, Partial,
    Result, Schema, SchemaBuilder, Union, hooks, resolvers, subscriptions,
};
use serde_json::{Value, json};

use crate::support::{data, faults, run, run_all};

#[derive(Clone, Debug, Object)]
struct User {
    name: String,
}

#[derive(Debug, Object)]
struct Team {
    name: String,
}

#[derive(Debug, thiserror::Error, FieldError)]
enum SignUpError {
    /// Somebody has the name.
    #[error("{name} is taken")]
    #[gql(data, code = "TAKEN")]
    NameTaken {
        name: String,
        #[gql(skip)]
        owner_id: i32,
    },
    #[error("no name was given")]
    #[gql(data)]
    NameMissing,
    #[error("sign-ups are closed")]
    #[gql(data, terminal)]
    Closed,
    #[error("try later")]
    #[gql(code = "BUSY")]
    Busy,
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

type SignUp = Result<User, SignUpError>;

fn sign_up(name: impl Into<String>) -> SignUp {
    let name = name.into();
    match name.as_str() {
        "root" => Err(SignUpError::NameTaken { name, owner_id: 1 }),
        "" => Err(SignUpError::NameMissing),
        "closed" => Err(SignUpError::Closed),
        "busy" => Err(SignUpError::Busy),
        "io" => Err(std::io::Error::other("on fire").into()),
        _ => Ok(User { name }),
    }
}

fn refuse(_: &Context<'_>) -> Result<(), SignUpError> {
    Err(SignUpError::NameMissing)
}

type Notes = Arc<Mutex<Vec<String>>>;

#[derive(Directive)]
#[gql(on(field_definition))]
struct Watch;

#[hooks]
impl Watch {
    fn after(&self, outcome: &mut Outcome<'_>, #[gql(state)] notes: &Notes) {
        let object = outcome.object::<SignUpError>().map(ToString::to_string);
        let note = format!("{object:?} {}", outcome.errors().len());
        notes.lock().unwrap().push(note);
        if let Some(SignUpError::NameMissing) = outcome.object() {
            outcome.replace(User {
                name: "guest".into(),
            });
        }
    }
}

#[derive(Object)]
struct Query {
    #[gql(skip)]
    stored: Vec<SignUp>,
}

#[resolvers]
impl Query {
    #[gql(union)]
    fn sign_up(&self, name: String) -> SignUp {
        sign_up(name)
    }

    fn plain(&self, name: String) -> Option<SignUp> {
        Some(sign_up(name))
    }

    #[gql(union = "Imported")]
    async fn import(&self, names: Vec<String>) -> Result<Vec<SignUp>, SignUpError> {
        tokio::task::yield_now().await;
        if names.is_empty() {
            return Err(SignUpError::NameMissing);
        }
        Ok(names.into_iter().map(sign_up).collect())
    }

    #[gql(union = "Imported")]
    fn streamed(&self, names: Vec<String>) -> impl Stream<Item = SignUp> {
        stream::iter(names.into_iter().map(sign_up))
    }

    #[gql(union = "Imported")]
    fn lent(&self) -> &[SignUp] {
        &self.stored
    }

    #[gql(union = "Imported", non_null_items)]
    fn grid(&self) -> [Vec<SignUp>; 1] {
        [vec![sign_up("root")]]
    }

    #[gql(union = "Imported")]
    async fn borrowed<'a>(&'a self, name: &'a str) -> Result<Option<&'a User>, Box<SignUpError>> {
        sign_up(name)?;
        Ok(self.stored.iter().flatten().find(|user| user.name == name))
    }

    #[gql(union = "Imported")]
    fn shared(&self) -> impl Future<Output = Option<Arc<SignUp>>> {
        ready(Some(Arc::new(sign_up("root"))))
    }

    #[gql(union = "Imported")]
    fn stale(&self) -> Partial<SignUp> {
        Partial::new(sign_up("root")).with_error(Error::new("old").with_code("STALE"))
    }

    #[gql(union = "Imported", guard = refuse)]
    fn guarded(&self) -> Option<SignUp> {
        Some(sign_up("ada"))
    }

    #[gql(union = "Imported", directive = Watch)]
    fn watched(&self, name: String) -> Option<SignUp> {
        Some(sign_up(name))
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    #[gql(union)]
    async fn attempts(
        &self,
        names: Vec<String>,
    ) -> Result<impl Stream<Item = SignUp>, SignUpError> {
        if names.is_empty() {
            return Err(SignUpError::NameMissing);
        }
        Ok(stream::iter(names.into_iter().map(sign_up)))
    }
}

fn builder() -> SchemaBuilder {
    let stored = vec![sign_up("ada"), sign_up("root"), sign_up("io")];
    Schema::builder(Query { stored })
        .subscription(Subscription)
        .state(Notes::default())
        .incremental_delivery(true)
}

fn schema() -> Schema {
    builder().build().unwrap()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

fn fault(query: impl ObjectType + 'static) -> String {
    Schema::builder(query).build().unwrap_err().to_string()
}

fn kinds(names: &[Option<&str>]) -> Value {
    let kind = |name: &Option<&str>| name.map(|name| json!({"__typename": name}));
    json!(names.iter().map(kind).collect::<Vec<_>>())
}

#[test]
fn the_schema_has_a_union_for_each_name() {
    let sdl = schema().sdl();
    assert_has(
        &sdl,
        &[
            "signUp(name: String!): SignUpResult!",
            "plain(name: String!): User\n",
            "import(names: [String!]!): [Imported]!",
            "grid: [[Imported!]!]!",
            "borrowed(name: String!): Imported\n",
            "attempts(names: [String!]!): AttemptsResult!",
            "union SignUpResult = User | NameTaken | NameMissing | Closed\n",
            "type NameTaken implements UserError",
            "Somebody has the name.",
            "interface UserError",
        ],
    );
    assert!(!sdl.contains("ownerId") && !sdl.contains("Busy"), "{sdl}");
    apollo_compiler::Schema::parse_and_validate(sdl, "schema").unwrap();
}

#[tokio::test]
async fn a_data_variant_is_an_object_only_in_a_union() {
    let query = r#"{ signUp(name: "root") { ... on NameTaken { name message } } plain(name: "root") { name } }"#;
    let response = run(&schema(), query).await;
    assert_eq!(
        response["data"],
        json!({"signUp": {"name": "root", "message": "root is taken"}, "plain": null})
    );
    assert_eq!(faults(&response), json!([[["plain"], "TAKEN"]]));
}

#[tokio::test]
async fn each_item_is_a_value_or_data_or_an_error() {
    for field in ["import", "streamed"] {
        let query =
            format!(r#"{{ all: {field}(names: ["ada", "", "io", "busy"]) {{ __typename }} }}"#);
        let response = run(&schema(), query).await;
        let expected = kinds(&[Some("User"), Some("NameMissing"), None, None]);
        assert_eq!(response["data"]["all"], expected);
        assert_eq!(
            faults(&response),
            json!([[["all", 2], "INTERNAL_SERVER_ERROR"], [["all", 3], "BUSY"]])
        );
        assert!(!response.to_string().contains("on fire"));
    }
}

#[tokio::test]
async fn only_the_innermost_result_is_a_union() {
    let response = run(&schema(), "{ import(names: []) { __typename } }").await;
    assert_eq!(response["data"], Value::Null);
    assert_eq!(response["errors"][0]["message"], "no name was given");
}

#[tokio::test]
async fn wrappers_keep_their_meaning() {
    let query = r#"{
        lent { __typename } grid { __typename } shared { __typename } stale { __typename }
        ada: borrowed(name: "ada") { __typename }
        bob: borrowed(name: "bob") { __typename }
        root: borrowed(name: "root") { __typename }
    }"#;
    let (response, taken) = (
        run(&schema(), query).await,
        json!({"__typename": "NameTaken"}),
    );
    assert_eq!(
        response["data"],
        json!({
            "lent": kinds(&[Some("User"), Some("NameTaken"), None]),
            "grid": [[taken]], "shared": taken, "stale": taken,
            "ada": {"__typename": "User"}, "bob": null, "root": taken,
        })
    );
    assert_eq!(
        faults(&response),
        json!([[["lent", 2], "INTERNAL_SERVER_ERROR"], [["stale"], "STALE"]])
    );
}

#[tokio::test]
async fn events_are_unions_and_a_terminal_one_is_the_last() {
    let query = r#"subscription { attempts(names: ["root", "busy", "closed", "ada"]) { ... on UserError { message } } }"#;
    let events = run_all(&schema(), query).await;
    assert_eq!(events.len(), 3);
    assert_eq!(
        events[0],
        json!({"data": {"attempts": {"message": "root is taken"}}})
    );
    assert_eq!(faults(&events[1]), json!([[["attempts"], "BUSY"]]));
    assert_eq!(
        events[2]["data"]["attempts"]["message"],
        "sign-ups are closed"
    );

    let refused = run_all(
        &schema(),
        "subscription { attempts(names: []) { __typename } }",
    )
    .await;
    assert_eq!(refused[0]["errors"][0]["message"], "no name was given");
}

#[tokio::test]
async fn data_can_be_deferred_and_streamed() {
    let query = r#"{
        signUp(name: "root") { ... on NameTaken @defer { name } }
        streamed(names: [""]) @stream { ... on UserError { message } }
    }"#;
    let payloads = run_all(&schema(), query).await;
    assert_eq!(payloads[0]["data"], json!({"signUp": {}, "streamed": []}));
    let later = json!(payloads[1..]).to_string();
    assert_has(
        &later,
        &[r#"{"name":"root"}"#, r#"[{"message":"no name was given"}]"#],
    );
}

#[tokio::test]
async fn a_guard_refuses_with_an_ordinary_error() {
    let response = run(&schema(), "{ guarded { __typename } }").await;
    assert_eq!(response["data"], json!({"guarded": null}));
    assert_eq!(response["errors"][0]["message"], "no name was given");
}

#[tokio::test]
async fn an_after_hook_sees_data_as_an_object() {
    let notes = Notes::default();
    let schema = builder().state(notes.clone()).build().unwrap();
    let query = r#"{ a: watched(name: "") { ... on User { name } } b: watched(name: "busy") { __typename } }"#;
    let response = run(&schema, query).await;
    assert_eq!(response["data"], json!({"a": {"name": "guest"}, "b": null}));
    assert_eq!(
        *notes.lock().unwrap(),
        [r#"Some("no name was given") 0"#, "None 1"]
    );
}

#[tokio::test]
async fn the_interface_can_be_renamed() {
    let schema = builder().user_error_interface("Problem").build().unwrap();
    assert!(!schema.sdl().contains("UserError"));
    assert_eq!(
        data(
            &schema,
            r#"{ signUp(name: "") { ... on Problem { message } } }"#
        )
        .await,
        json!({"signUp": {"message": "no name was given"}})
    );
    assert!(builder().user_error_interface("no name").build().is_err());
}

#[tokio::test]
async fn each_value_of_a_batch_is_a_union() {
    #[derive(Object)]
    struct Invitation {
        name: &'static str,
    }
    #[resolvers]
    impl Invitation {
        #[gql(union, batch = |it| it.name.to_owned())]
        async fn accept(
            names: &[String],
            is_down: bool,
        ) -> Result<HashMap<String, Option<SignUp>>, SignUpError> {
            assert_eq!(names, ["ada", "root", "io", "gone"]);
            if is_down {
                return Err(SignUpError::NameMissing);
            }
            let entry = |name: &String| (name.clone(), Some(sign_up(name)));
            Ok(names[..3].iter().map(entry).collect())
        }

        #[gql(union = "AcceptResult", batch = |it| it.name.len())]
        fn history(lengths: &[usize]) -> HashMap<usize, Vec<SignUp>> {
            HashMap::from([(lengths[0], vec![sign_up("")])])
        }
    }
    #[derive(Object)]
    struct Query {
        all: [Invitation; 5],
    }
    let all = ["ada", "root", "io", "gone", "root"].map(|name| Invitation { name });
    let schema = Schema::builder(Query { all }).build().unwrap();
    let column = |response: &Value| {
        let rows = response["data"]["all"].as_array().unwrap();
        json!(rows.iter().map(|row| &row["it"]).collect::<Vec<_>>())
    };

    let response = run(
        &schema,
        "{ all { it: accept(isDown: false) { __typename } } }",
    )
    .await;
    let taken = Some("NameTaken");
    assert_eq!(
        column(&response),
        kinds(&[Some("User"), taken, None, None, taken])
    );
    assert_eq!(
        faults(&response),
        json!([[["all", 2, "it"], "INTERNAL_SERVER_ERROR"]])
    );

    let response = run(
        &schema,
        "{ all { it: accept(isDown: true) { __typename } } }",
    )
    .await;
    assert_eq!(column(&response), kinds(&[None; 5]));
    assert_eq!(response["errors"][4]["message"], "no name was given");

    let response = run(&schema, "{ all { it: history { __typename } } }").await;
    assert_eq!(
        column(&response),
        json!([kinds(&[Some("NameMissing")]), [], [], [], []])
    );
}

#[derive(Debug, thiserror::Error, FieldError)]
#[error("nothing has the id {0}")]
#[gql(data)]
struct NotFound(#[gql(name = "id")] i32);

#[derive(Debug, thiserror::Error, FieldError)]
#[gql(data)]
enum EditError<T> {
    #[error("it has changed")]
    Conflict { current_value: T },
    #[error("invalid: {message}")]
    Invalid {
        message: String,
        #[gql(guard = refuse)]
        rule: Option<String>,
    },
    #[error("that is no number")]
    #[gql(data, name = "NotANumber")]
    Parse(#[source] std::num::ParseIntError),
    #[error(transparent)]
    #[gql(data)]
    Missing(NotFound),
    #[error(transparent)]
    #[gql(data)]
    SignUp(Box<SignUpError>),
    #[error("cannot write: {0}")]
    Disk(#[source] std::io::Error),
    #[error("secret")]
    #[gql(internal)]
    Bug,
}

#[derive(Union)]
enum Account {
    User(User),
    Team(Team),
}

#[derive(Interface)]
#[gql(fields(name))]
enum Named {
    Team(Team),
}

#[derive(Object)]
struct Slot<T> {
    #[gql(skip)]
    value: Option<T>,
}

#[resolvers]
impl<T: Output> Slot<T> {
    fn is_set(&self) -> bool {
        self.value.is_some()
    }
}

#[derive(Object)]
struct Edits;

#[resolvers]
impl Edits {
    #[gql(union = "{T}Edit")]
    fn user(&self, case: i32) -> Option<Result<User, EditError<User>>> {
        Some(Err(match case {
            0 => EditError::Conflict {
                current_value: User { name: "ada".into() },
            },
            1 => EditError::Invalid {
                message: "long".into(),
                rule: Some("length".into()),
            },
            2 => EditError::Parse("x".parse::<i32>().unwrap_err()),
            3 => EditError::Missing(NotFound(3)),
            4 => EditError::SignUp(SignUpError::NameMissing.into()),
            5 => EditError::SignUp(SignUpError::Busy.into()),
            6 => EditError::Disk(std::io::Error::other("secret")),
            _ => EditError::Bug,
        }))
    }

    #[gql(union = "{T}Edit")]
    fn team(&self) -> Result<Team, EditError<Team>> {
        Err(EditError::Invalid {
            message: "short".into(),
            rule: None,
        })
    }

    #[gql(union)]
    fn account(&self, is_team: bool) -> Result<Account, NotFound> {
        let name = "ada".into();
        Ok(match is_team {
            true => Account::Team(Team { name }),
            false => Account::User(User { name }),
        })
    }

    #[gql(union)]
    fn named(&self) -> Result<Named, Arc<NotFound>> {
        Ok(Named::Team(Team {
            name: "core".into(),
        }))
    }

    #[gql(union)]
    fn slot(&self) -> Result<Slot<User>, NotFound> {
        Ok(Slot { value: None })
    }
}

#[tokio::test]
async fn errors_can_be_generic_and_shared() {
    let schema = Schema::builder(Edits).build().unwrap();
    let sdl = schema.sdl();
    assert_has(
        &sdl,
        &[
            "union UserEdit",
            "union TeamEdit",
            "type TeamConflict",
            "currentValue: Team!",
        ],
    );
    assert_eq!(sdl.matches("type Invalid ").count(), 1);
    apollo_compiler::Schema::parse_and_validate(sdl, "schema").unwrap();

    let selection = "{
        __typename ... on UserError { message } ... on UserConflict { currentValue { name } } ... on NotFound { id }
    }";
    let expected = [
        json!({"__typename": "UserConflict", "message": "it has changed", "currentValue": {"name": "ada"}}),
        json!({"__typename": "Invalid", "message": "invalid: long"}),
        json!({"__typename": "NotANumber", "message": "that is no number"}),
        json!({"__typename": "NotFound", "message": "nothing has the id 3", "id": 3}),
        json!({"__typename": "NameMissing", "message": "no name was given"}),
    ];
    for (case, expected) in expected.into_iter().enumerate() {
        let query = format!("{{ user(case: {case}) {selection} }}");
        assert_eq!(data(&schema, query).await["user"], expected);
    }
    for (case, code) in [
        (5, "BUSY"),
        (6, "INTERNAL_SERVER_ERROR"),
        (7, "INTERNAL_SERVER_ERROR"),
    ] {
        let response = run(&schema, format!("{{ user(case: {case}) {selection} }}")).await;
        assert_eq!(faults(&response), json!([[["user"], code]]));
        assert!(!response.to_string().contains("secret"));
    }
    let guarded = run(&schema, "{ team { ... on Invalid { message rule } } }").await;
    assert_eq!(
        guarded["data"]["team"],
        json!({"message": "invalid: short", "rule": null})
    );
    assert_eq!(guarded["errors"][0]["path"], json!(["team", "rule"]));
}

#[tokio::test]
async fn an_enum_of_objects_brings_its_members() {
    let schema = Schema::builder(Edits).build().unwrap();
    let query = "{
        a: account(isTeam: true) { __typename } b: account(isTeam: false) { __typename }
        named { ... on Named { name } } slot { ... on UserSlot { isSet } }
    }";
    assert_eq!(
        data(&schema, query).await,
        json!({
            "a": {"__typename": "Team"}, "b": {"__typename": "User"},
            "named": {"name": "core"}, "slot": {"isSet": false},
        })
    );
}

#[test]
fn an_error_can_wrap_itself() {
    #[derive(Debug, thiserror::Error, FieldError)]
    enum Retried {
        #[error("it failed")]
        #[gql(data)]
        Failed,
        #[error(transparent)]
        #[gql(data)]
        Again(Box<Retried>),
    }
    #[derive(Object)]
    struct Query;
    #[resolvers]
    impl Query {
        #[gql(union)]
        fn retry(&self) -> Result<User, Retried> {
            Err(Retried::Again(Retried::Failed.into()))
        }
    }
    let sdl = Schema::builder(Query).build().unwrap().sdl();
    assert_has(&sdl, &["union RetryResult = User | Failed\n"]);
}

#[test]
fn clashes_of_names_say_what_to_rename() {
    #[derive(Debug, thiserror::Error, FieldError)]
    enum OtherError {
        #[error("none")]
        #[gql(data)]
        NameMissing,
    }
    #[derive(Object)]
    struct UserError {
        id: i32,
    }
    #[derive(Object)]
    struct Early(#[gql(name = "id")] i32);
    #[derive(Object)]
    struct Late(#[gql(name = "id")] i32);
    #[derive(Object)]
    struct Query {
        early: Early,
    }
    #[resolvers]
    impl Query {
        #[gql(union = "Both")]
        fn one(&self) -> SignUp {
            sign_up("")
        }
        #[gql(union = "Both")]
        fn two(&self) -> Result<User, OtherError> {
            Err(OtherError::NameMissing)
        }
        #[gql(union = "Early")]
        fn three(&self) -> SignUp {
            sign_up("")
        }
        #[gql(union = "Late")]
        fn four(&self) -> SignUp {
            sign_up("")
        }
        fn late(&self) -> Late {
            Late(1)
        }
        fn own(&self) -> UserError {
            UserError { id: 1 }
        }
    }
    assert_has(
        &fault(Query { early: Early(1) }),
        &[
            "The union of `Query.two`",
            "The union of `Query.three`",
            "Two types are named `NameMissing`",
            "OtherError`. Rename one with `#[gql(name",
            "Late`. Name the union with `#[gql(union",
            "Rename the interface with the builder's `user_error_interface`",
        ],
    );
}
