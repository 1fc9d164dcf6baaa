//! The connection that a WebSocket runs on.

use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Mutex};

use futures_util::future::BoxFuture;
use http::Extensions;
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};

pub(super) trait Connection: AsyncRead + AsyncWrite + Send {}

impl<T: AsyncRead + AsyncWrite + Send> Connection for T {}

type Upgrading = BoxFuture<'static, Option<Pin<Box<dyn Connection>>>>;

/// Lets an [`Endpoint`](crate::Endpoint) open a WebSocket under a framework that keeps hyper's
/// upgrade to itself, as poem does. Put one in the request's extensions.
///
/// axum and hyper need none.
///
/// ```
/// # use tokio::net::TcpStream;
/// fn offer(request: &mut http::Request<()>, upgraded: TcpStream) {
///     let connection = async { Ok::<_, std::io::Error>(upgraded) };
///     request.extensions_mut().insert(gql_http::Upgrade::new(connection));
/// }
/// ```
#[derive(Clone)]
pub struct Upgrade(Arc<Mutex<Option<Upgrading>>>);

impl Upgrade {
    /// Takes the future that gives the connection, once the handshake's response has been sent.
    pub fn new<T, E>(connection: impl Future<Output = Result<T, E>> + Send + 'static) -> Self
    where
        T: AsyncRead + AsyncWrite + Send + 'static,
    {
        let upgrading =
            async { Some(Box::pin(connection.await.ok()?) as Pin<Box<dyn Connection>>) };
        Self(Arc::new(Mutex::new(Some(Box::pin(upgrading)))))
    }

    /// Takes the application's upgrade out of a request, or else hyper's.
    pub(super) fn take(extensions: &mut Extensions) -> Option<Upgrading> {
        let upgrade = extensions.remove::<Self>().or_else(|| {
            let upgraded = extensions.remove::<OnUpgrade>()?;
            Some(Self::new(async { upgraded.await.map(TokioIo::new) }))
        })?;
        upgrade.0.lock().ok()?.take()
    }
}

impl fmt::Debug for Upgrade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Upgrade").finish_non_exhaustive()
    }
}
