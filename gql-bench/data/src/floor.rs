//! The floor: for each ordinary workload, a function that fetches the same rows and calls `serde_json`.

#![allow(
    non_camel_case_types,
    reason = "`object!` names each type parameter after its key"
)]

use std::collections::HashMap;

use futures_util::future::LocalBoxFuture;
use serde::Serialize;

use crate::records::{
    Record, avatar, fetch_articles, fetch_by_ids, fetch_first, fetch_one, is_team, listen,
    manager_id,
};
use crate::{Call, Server, Sink, Viewer};

/// The hand-written answer to one workload.
#[derive(Clone, Copy)]
pub enum Floor {
    One,
    Page,
    Owned,
    Getters,
    Arguments,
    Union,
    Guarded,
    Loader,
    Prose,
    Events,
}

/// An object of these keys and values, as a struct that is declared on the spot.
macro_rules! object {
    ($($key:ident: $value:expr),*) => {{
        #[derive(Serialize)]
        struct Object<$($key),*> {
            $($key: $key),*
        }
        Object { $($key: $value),* }
    }};
}

impl Server for Floor {
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        match self {
            Self::One => Box::pin(one(call, sink)),
            Self::Page => Box::pin(page(sink)),
            Self::Owned => Box::pin(owned(sink)),
            Self::Getters => Box::pin(getters(sink)),
            Self::Arguments => Box::pin(arguments(sink)),
            Self::Union => Box::pin(union(sink)),
            Self::Guarded => Box::pin(guarded(sink)),
            Self::Loader => Box::pin(loader(sink)),
            Self::Prose => Box::pin(prose(sink)),
            Self::Events => Box::pin(events(sink)),
        }
    }
}

fn send(sink: Sink<'_>, data: impl Serialize) {
    sink(&serde_json::to_vec(&object!(data: data)).expect("a response is JSON"));
}

/// Serializes items as they are made, with no list in between.
struct Each<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Each<I> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

fn contact(user: &Record) -> impl Serialize {
    object!(id: user.id, name: &user.name, email: &user.email)
}

async fn managers_of(users: impl Iterator<Item = &Record>) -> HashMap<i32, Record> {
    let ids: Vec<_> = users.map(|user| manager_id(user.id)).collect();
    fetch_by_ids(&ids).await.collect()
}

async fn one(call: Call<'_>, sink: Sink<'_>) {
    let Call::Async(query) = call else {
        panic!("the workload is a query");
    };
    let id = query.trim_matches(|letter: char| !letter.is_ascii_digit());
    let user: Record = fetch_one(id.parse().expect("the query has an id")).await;
    send(sink, object!(user: contact(&user)));
}

async fn page(sink: Sink<'_>) {
    let users: Vec<Record> = fetch_first(20).await;
    let managers = managers_of(users.iter()).await;
    let users = users.iter().map(|user| {
        let manager = &managers[&manager_id(user.id)];
        let manager = object!(id: manager.id, name: &manager.name);
        object!(id: user.id, name: &user.name, email: &user.email, manager: manager)
    });
    send(sink, object!(users: Each(users)));
}

async fn owned(sink: Sink<'_>) {
    send(sink, object!(users: fetch_first::<Record>(1000).await));
}

async fn getters(sink: Sink<'_>) {
    let users: Vec<Record> = fetch_first(1000).await;
    let profiles = users.iter().map(|user| {
        object!(id: user.id, age: user.age, active: user.active, name: &user.name, email: &user.email)
    });
    send(sink, object!(profiles: Each(profiles)));
}

async fn arguments(sink: Sink<'_>) {
    let users: Vec<Record> = fetch_first(1000).await;
    let users = users.iter().map(|&Record { id, .. }| {
        object!(id: id, small: avatar(id, 32, true), large: avatar(id, 256, false))
    });
    send(sink, object!(users: Each(users)));
}

async fn union(sink: Sink<'_>) {
    #[derive(Serialize)]
    #[serde(tag = "__typename")]
    enum Member<'a> {
        User { id: i32, name: &'a str },
        Team { id: i32, city: &'a str },
    }
    let records: Vec<Record> = fetch_first(1000).await;
    let members = records
        .iter()
        .map(|Record { id, name, city, .. }| match is_team(*id) {
            true => Member::Team { id: *id, city },
            false => Member::User { id: *id, name },
        });
    send(sink, object!(members: Each(members)));
}

async fn guarded(sink: Sink<'_>) {
    assert!(Viewer::signed_in().is_staff);
    let users: Vec<Record> = fetch_first(1000).await;
    let accounts = (users.iter())
        .map(|user| object!(id: user.id, age: user.age, name: &user.name, email: &user.email));
    send(sink, object!(accounts: Each(accounts)));
}

async fn loader(sink: Sink<'_>) {
    let users: Vec<Record> = fetch_first(500).await;
    let managers = managers_of(users.iter()).await;
    let directors = managers_of(managers.values()).await;
    let users = users.iter().map(|user| {
        let manager = &managers[&manager_id(user.id)];
        let director = &directors[&manager_id(manager.id)];
        let director = object!(id: director.id, name: &director.name);
        let manager = object!(id: manager.id, name: &manager.name, manager: director);
        object!(id: user.id, name: &user.name, manager: manager)
    });
    send(sink, object!(users: Each(users)));
}

async fn prose(sink: Sink<'_>) {
    let articles = fetch_articles(100, |id, body| object!(id: id, body: body)).await;
    send(sink, object!(articles: articles));
}

async fn events(sink: Sink<'_>) {
    for user in listen(1000).await {
        send(sink, object!(joined: contact(&user)));
    }
}
