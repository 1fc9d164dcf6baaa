//! Users, and how they sign in.

use std::collections::HashMap;

use gql_core::directives::length;
use gql_core::relay::{GlobalId, Node};
use gql_core::{Context, Data, Error, FieldError, Object, RequestData, Result, resolvers};
use gql_http::{Caller, Refusal};
use sqlx::{FromRow, PgPool, query_as, query_scalar};

use crate::database::Db;

#[derive(Object, FromRow)]
#[gql(implements(Node))]
pub struct User {
    #[sqlx(try_from = "i64")]
    id: GlobalId<User>,
    name: String,
}

impl User {
    pub async fn by_id(ids: &[i64], db: &Db) -> Result<HashMap<i64, Self>> {
        let sql = "SELECT id, name FROM users WHERE id = ANY($1)";
        let users: Vec<Self> = db.all(query_as(sql).bind(ids)).await?;
        Ok(users
            .into_iter()
            .map(|user| (user.id.key(), user))
            .collect())
    }
}

/// The id of the user who is signed in.
pub struct Viewer(pub i64);

/// Turns a bearer token into a [`Viewer`]. Without one, a client can only read.
pub async fn identify(caller: Caller, pool: PgPool) -> Result<RequestData, Refusal> {
    let from_socket = || caller.init_payload()?.get("authorization")?.as_str();
    let mut data = RequestData::new();
    if let Some(header) = caller.header("authorization").or_else(from_socket) {
        let sql =
            "SELECT user_id FROM sessions WHERE token_hash = sha256($1) AND expires_at > now()";
        let token = header.trim_start_matches("Bearer ").as_bytes();
        let user = query_scalar(sql)
            .bind(token)
            .fetch_optional(&pool)
            .await
            .map_err(Error::internal)?;
        data.insert(Viewer(
            user.ok_or_else(|| Refusal::unauthenticated("Sign in again."))?,
        ));
    }
    Ok(data)
}

pub fn signed_in(context: &Context<'_>) -> Result<()> {
    match context.data::<Viewer>() {
        Some(_) => Ok(()),
        None => Err(Error::new("Sign in first.").with_code("UNAUTHENTICATED")),
    }
}

#[derive(Object)]
pub struct UserQuery;

#[resolvers]
impl UserQuery {
    #[gql(node, guard = signed_in)]
    async fn user(ids: &[i64], db: &Data<Db>) -> Result<HashMap<i64, User>> {
        User::by_id(ids, db).await
    }
}

#[derive(Object, FromRow)]
pub struct Session {
    /// Send it as `Authorization: Bearer TOKEN`.
    token: String,
    #[gql(skip)]
    user_id: i64,
}

#[resolvers]
impl Session {
    #[gql(batch = |session| session.user_id)]
    async fn user(ids: &[i64], db: &Data<Db>) -> Result<HashMap<i64, User>> {
        User::by_id(ids, db).await
    }
}

async fn start_session(user_id: i64, db: &Db) -> Result<Session> {
    let sql = "
        WITH new AS (SELECT encode(gen_random_bytes(32), 'hex') AS token),
        saved AS (INSERT INTO sessions (token_hash, user_id) SELECT sha256(token::bytea), $1 FROM new)
        SELECT token, $1 AS user_id FROM new";
    db.one(query_as(sql).bind(user_id)).await
}

#[derive(Debug, thiserror::Error, FieldError)]
pub enum SignUpError {
    #[error("The name {name} is taken.")]
    #[gql(data)]
    NameTaken { name: String },
    #[error(transparent)]
    Other(#[from] Error),
}

#[derive(Debug, thiserror::Error, FieldError)]
pub enum SignInError {
    #[error("The name or the password is wrong.")]
    #[gql(data)]
    WrongCredentials,
    #[error(transparent)]
    Other(#[from] Error),
}

#[derive(Object)]
pub struct UserMutation;

#[resolvers]
impl UserMutation {
    #[gql(union)]
    async fn sign_up(
        #[gql(directive = length(1..=40))] name: String,
        #[gql(directive = length(8..=72))] password: &str,
        db: &Data<Db>,
    ) -> Result<Session, SignUpError> {
        // A statement that fails would abort the whole transaction, so a taken name gives no row instead.
        let sql = "
            INSERT INTO users (name, password_hash) VALUES ($1, crypt($2, gen_salt('bf', 10)))
            ON CONFLICT (name) DO NOTHING RETURNING id";
        let user = db.first(query_as(sql).bind(&name).bind(password)).await?;
        let (id,) = user.ok_or(SignUpError::NameTaken { name })?;
        Ok(start_session(id, db).await?)
    }

    #[gql(union)]
    async fn sign_in(name: &str, password: &str, db: &Data<Db>) -> Result<Session, SignInError> {
        let sql =
            "SELECT id FROM users WHERE name = $1 AND password_hash = crypt($2, password_hash)";
        let user = db.first(query_as(sql).bind(name).bind(password)).await?;
        let (id,) = user.ok_or(SignInError::WrongCredentials)?;
        Ok(start_session(id, db).await?)
    }
}
