//! The schema of `conformance/schema.graphql`, whose comments give each field's behaviour.

use std::future::poll_fn;
use std::sync::atomic::{AtomicI32, Ordering};
use std::task::Poll;

use futures_util::{Stream, stream};
use gql_core::{
    Data, Enum, FieldError, ID, Input, Interface, Maybe, Object, Request, RequestHook, Schema,
    SchemaBuilder, Union, resolvers, subscriptions,
};

/// The conformance schema.
pub fn schema() -> Schema {
    builder()
        .request_hook(FreshCounter)
        .build()
        .expect("the conformance schema is valid")
}

/// The schema before its last settings. Mutations need a [`Counter`] in their request.
pub fn builder() -> SchemaBuilder {
    Schema::builder(Query)
        .mutation(Mutation)
        .subscription(Subscription)
        .register::<Entity>()
        .incremental_delivery(true)
}

/// What `Mutation.add` adds to.
#[derive(Default)]
pub struct Counter(AtomicI32);

/// A hook, because operations that share a batch or a socket must not share a counter.
/// Gives each request its own [`Counter`].
pub struct FreshCounter;

impl RequestHook for FreshCounter {
    async fn before(&self, request: &mut Request) -> gql_core::Result<()> {
        request.data_mut().insert(Counter::default());
        Ok(())
    }
}

#[derive(Debug, thiserror::Error, FieldError)]
#[error("{key} failed")]
#[gql(code = "FAILED")]
struct Failed {
    #[gql(extension)]
    key: i32,
}

type Result<T> = std::result::Result<T, Failed>;

fn check(key: i32, every: i32) -> Result<i32> {
    if every > 0 && key % every == 0 {
        Err(Failed { key })
    } else {
        Ok(key)
    }
}

/// Returns `Pending` this many times.
pub async fn stall(mut times: i32) {
    poll_fn(|cx| {
        if times <= 0 {
            return Poll::Ready(());
        }
        times -= 1;
        cx.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

#[derive(Interface)]
#[gql(fields(id))]
enum Entity {
    Node(Node),
    Leaf(Leaf),
}

#[derive(Interface)]
#[gql(fields(id, name), implements(Entity))]
enum Named {
    Node(Node),
}

#[derive(Union)]
enum Thing {
    Node(Node),
    Leaf(Leaf),
}

impl Thing {
    fn of(id: i32) -> Self {
        if id % 2 == 0 {
            Self::Node(Node { id })
        } else {
            Self::Leaf(Leaf { id })
        }
    }
}

/// A node of an endless tree.
#[derive(Object)]
struct Node {
    id: i32,
}

impl Node {
    fn child_id(&self, index: i32) -> i32 {
        ((i64::from(self.id) * 7 + i64::from(index) + 1) % 1000) as i32
    }

    fn nth(&self, index: i32, every: i32) -> Result<Node> {
        check(self.child_id(index), every).map(|id| Node { id })
    }

    async fn slow(&self) -> &Self {
        stall(self.id % 3).await;
        self
    }
}

#[resolvers]
impl Node {
    fn name(&self) -> String {
        format!("n{}", self.id)
    }

    fn color(&self) -> Color {
        [Color::Red, Color::Green, Color::TrueBlue][self.id.rem_euclid(3) as usize]
    }

    fn ratio(&self) -> f64 {
        f64::from(self.id) / 4.0
    }

    fn note(&self) -> Option<&'static str> {
        (self.id % 2 != 0).then_some("\"\\\n\u{1}é😀")
    }

    #[deprecated = "Use id."]
    fn old(&self) -> i32 {
        self.id
    }

    fn soft(&self, #[gql(default)] every: i32) -> Result<Option<i32>> {
        self.hard(every).map(Some)
    }

    fn hard(&self, #[gql(default)] every: i32) -> Result<i32> {
        check(self.id, every)
    }

    async fn slow_soft(&self, #[gql(default)] every: i32) -> Result<Option<i32>> {
        self.slow().await.soft(every)
    }

    async fn slow_hard(&self, #[gql(default)] every: i32) -> Result<i32> {
        self.slow().await.hard(every)
    }

    fn child(&self, #[gql(default)] every: i32) -> Option<Result<Node>> {
        Some(self.nth(0, every))
    }

    fn hard_child(&self, #[gql(default)] every: i32) -> Result<Node> {
        self.nth(0, every)
    }

    async fn slow_child(&self, #[gql(default)] every: i32) -> Option<Result<Node>> {
        self.slow().await.child(every)
    }

    async fn slow_hard_child(&self, #[gql(default)] every: i32) -> Result<Node> {
        self.slow().await.hard_child(every)
    }

    fn kids(
        &self,
        #[gql(default = 2)] n: i32,
        #[gql(default)] every: i32,
    ) -> Children<Result<Node>> {
        children(n, |index| self.nth(index, every))
    }

    async fn slow_kids(
        &self,
        #[gql(default = 2)] n: i32,
        #[gql(default)] every: i32,
    ) -> Children<Result<Node>> {
        self.slow().await.kids(n, every)
    }

    #[gql(non_null_items)]
    fn strict_kids(
        &self,
        #[gql(default = 2)] n: i32,
        #[gql(default)] every: i32,
    ) -> Option<Children<Result<Node>>> {
        Some(self.kids(n, every))
    }

    #[gql(non_null_items)]
    fn hard_kids(
        &self,
        #[gql(default = 2)] n: i32,
        #[gql(default)] every: i32,
    ) -> Children<Result<Node>> {
        self.kids(n, every)
    }

    fn grid(&self, #[gql(default)] every: i32) -> [Vec<Result<Node>>; 2] {
        [
            vec![self.nth(0, every), self.nth(1, every)],
            vec![self.nth(2, every)],
        ]
    }

    fn things(
        &self,
        #[gql(default = 2)] n: i32,
        #[gql(default)] every: i32,
    ) -> Children<Result<Thing>> {
        children(n, |index| check(self.child_id(index), every).map(Thing::of))
    }

    fn entities(&self, #[gql(default = 2)] n: i32) -> Children<Entity> {
        children(n, |index| match Thing::of(self.child_id(index)) {
            Thing::Node(node) => Entity::Node(node),
            Thing::Leaf(leaf) => Entity::Leaf(leaf),
        })
    }

    fn named(&self) -> Named {
        Named::Node(Node {
            id: self.child_id(0),
        })
    }
}

type Children<T> = gql_core::Result<Vec<T>>;

/// No limit of the schema can stop a resolver from allocating, so it bounds its own argument.
fn children<T>(n: i32, child: impl FnMut(i32) -> T) -> Children<T> {
    const MOST: i32 = 2_000_000;
    if n > MOST {
        return Err(gql_core::Error::new(format!("`n` is at most {MOST}."))
            .with_code(gql_core::codes::BAD_USER_INPUT));
    }
    Ok((0..n).map(child).collect())
}

#[derive(Object)]
struct Leaf {
    id: i32,
}

#[resolvers]
impl Leaf {
    fn name(&self) -> Option<i32> {
        Some(self.id)
    }

    fn hard(&self, #[gql(default)] every: i32) -> Result<i32> {
        check(self.id, every)
    }
}

#[derive(Clone, Copy, Enum)]
enum Color {
    Red,
    Green,
    #[gql(name = "trueBlue")]
    TrueBlue,
}

#[derive(Input)]
struct Range {
    from: i32,
    #[gql(default = 10)]
    to: i32,
}

#[derive(Input)]
struct Filter {
    text: Option<String>,
    #[gql(default = Color::Green)]
    color: Color,
    #[gql(default)]
    tags: Vec<String>,
    #[gql(default = Range { from: 1, to: 10 })]
    range: Range,
    not: Option<Box<Filter>>,
}

#[derive(Input)]
enum By {
    Id(i32),
    Name(String),
}

#[derive(Object)]
struct FilterEcho {
    text: Option<String>,
    color: Color,
    tags: Vec<String>,
    from: i32,
    to: i32,
    not: Option<Box<FilterEcho>>,
}

impl From<Filter> for FilterEcho {
    fn from(
        Filter {
            text,
            color,
            tags,
            range,
            not,
        }: Filter,
    ) -> Self {
        Self {
            text,
            color,
            tags,
            from: range.from,
            to: range.to,
            not: not.map(|not| Box::new((*not).into())),
        }
    }
}

#[derive(Object)]
struct Query;

type Matrix = Option<Vec<Option<Vec<Option<i32>>>>>;

#[resolvers]
impl Query {
    fn node(&self, #[gql(default = 1)] id: i32) -> Node {
        Node { id }
    }

    fn soft_node(&self, #[gql(default = 1)] id: i32) -> Option<Node> {
        Some(Node { id })
    }

    fn int(&self, v: Option<i32>) -> Option<i32> {
        v
    }

    fn int_or7(&self, #[gql(default = Some(7))] v: Option<i32>) -> Option<i32> {
        v
    }

    fn float(&self, v: Option<f64>) -> Option<f64> {
        v
    }

    fn string(&self, v: Option<String>) -> Option<String> {
        v
    }

    fn boolean(&self, v: Option<bool>) -> Option<bool> {
        v
    }

    fn ident(&self, v: Option<ID>) -> Option<ID> {
        v
    }

    fn color(&self, v: Option<Color>) -> Option<Color> {
        v
    }

    fn ints(&self, v: Option<Vec<i32>>) -> Option<Vec<i32>> {
        v
    }

    fn matrix(&self, v: Matrix) -> Matrix {
        v
    }

    fn filter(&self, v: Filter) -> Option<FilterEcho> {
        Some(v.into())
    }

    fn by(&self, v: By) -> Option<String> {
        Some(match v {
            By::Id(id) => format!("id:{id}"),
            By::Name(name) => format!("name:{name}"),
        })
    }

    fn presence(&self, v: Maybe<i32>) -> String {
        match v {
            Maybe::Absent => "absent".to_owned(),
            Maybe::Null => "null".to_owned(),
            Maybe::Value(number) => number.to_string(),
        }
    }
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    async fn add(
        &self,
        #[gql(default = 1)] n: i32,
        counter: &Data<Counter>,
    ) -> gql_core::Result<i32> {
        stall(n % 3).await;
        let before = counter.0.fetch_add(n, Ordering::Relaxed);
        before
            .checked_add(n)
            .ok_or_else(|| gql_core::Error::new("The counter no longer fits an `Int`."))
    }

    fn soft_fail(&self, k: i32) -> Result<Option<i32>> {
        Err(Failed { key: k })
    }

    fn hard_fail(&self, k: i32) -> Result<i32> {
        Err(Failed { key: k })
    }

    fn touch(&self, #[gql(default = 1)] id: i32) -> Node {
        Node { id }
    }
}

struct Subscription;

fn events<T>(n: i32, every: i32, event: fn(i32) -> T) -> impl Stream<Item = Result<T>> {
    stream::iter((1..=n).map(move |id| check(id, every).map(event)))
}

#[subscriptions]
impl Subscription {
    fn nodes(
        &self,
        #[gql(default = 3)] n: i32,
        #[gql(default)] every: i32,
    ) -> impl Stream<Item = Result<Node>> {
        events(n, every, |id| Node { id })
    }

    fn soft_nodes(
        &self,
        #[gql(default = 3)] n: i32,
        #[gql(default)] every: i32,
    ) -> impl Stream<Item = Result<Option<Node>>> {
        events(n, every, |id| Some(Node { id }))
    }

    fn things(
        &self,
        #[gql(default = 3)] n: i32,
        #[gql(default)] every: i32,
    ) -> impl Stream<Item = Result<Thing>> {
        events(n, every, Thing::of)
    }

    fn refused(&self, k: i32) -> Result<stream::Empty<i32>> {
        Err(Failed { key: k })
    }
}
