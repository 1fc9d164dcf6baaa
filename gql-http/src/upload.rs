//! The scalar `Upload`.

use std::io;
use std::path::Path;
use std::sync::Arc;

use gql_core::__private::{Body, Identity, InputError, Note, TypeMeta, TypeUse};
use gql_core::{Error, Input, Map, RequestData, Value};
use tempfile::TempPath;

/// The key of the object that stands for a file in the variables. No GraphQL literal can spell it.
const REFERENCE: &str = "$upload";

/// A file sent with a request, as the type of an argument or input field.
///
/// It is on disk before any resolver runs, and is deleted when the request and all clones are dropped.
///
/// ```
/// use gql_core::{Error, Object, Result, resolvers};
/// use gql_http::Upload;
///
/// #[derive(Object)]
/// struct Mutation;
///
/// #[resolvers]
/// impl Mutation {
///     async fn count_lines(&self, file: Upload) -> Result<i32> {
///         let bytes = file.read().await.map_err(Error::internal)?;
///         Ok(bytes.iter().filter(|byte| **byte == b'\n').count() as i32)
///     }
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Upload(Arc<Spooled>);

#[derive(Debug)]
struct Spooled {
    path: TempPath,
    size: u64,
    file_name: Option<String>,
    content_type: Option<String>,
}

impl Upload {
    pub(crate) fn new(
        path: TempPath,
        size: u64,
        file_name: Option<String>,
        content_type: Option<String>,
    ) -> Self {
        Self(Arc::new(Spooled {
            path,
            size,
            file_name,
            content_type,
        }))
    }

    /// The name that the client gave. It can be any text, so never use it as a path.
    pub fn file_name(&self) -> Option<&str> {
        self.0.file_name.as_deref()
    }

    /// The media type that the client claimed.
    pub fn content_type(&self) -> Option<&str> {
        self.0.content_type.as_deref()
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// Where the file is for now. Copy it from here to keep it.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// Opens the file for reading, at its start.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened.
    pub async fn open(&self) -> io::Result<tokio::fs::File> {
        tokio::fs::File::open(self.path()).await
    }

    /// Reads the whole file into memory.
    ///
    /// # Errors
    ///
    /// If the file cannot be read.
    pub async fn read(&self) -> io::Result<Vec<u8>> {
        tokio::fs::read(self.path()).await
    }
}

static IDENTITY: Identity = Identity { is_generic: false };

static SCALAR: TypeMeta = TypeMeta {
    identity: &IDENTITY,
    rust_name: std::any::type_name::<Upload>,
    name: "Upload",
    parameters: &[],
    notes: &[
        Note::Description("A file, sent as a part of a multipart request."),
        Note::SpecifiedBy("https://github.com/jaydenseric/graphql-multipart-request-spec"),
    ],
    body: Body::Scalar {
        check: |value| index(value).map(drop).ok_or_else(not_a_file),
        inner: None,
    },
};

fn index(reference: &Value) -> Option<usize> {
    reference.get(REFERENCE)?.as_i64()?.try_into().ok()
}

fn not_a_file() -> Error {
    Error::new("expected a file of a multipart request")
}

impl Input for Upload {
    const INPUT_TYPE: TypeUse = TypeUse::named(|| &SCALAR);

    fn from_value(value: &Value, data: &RequestData) -> Result<Self, InputError> {
        let upload = index(value).and_then(|index| data.get::<Uploads>()?.0.get(index));
        Ok(upload.cloned().ok_or_else(not_a_file)?)
    }

    fn to_value(&self) -> Option<Value> {
        None
    }
}

/// The files of one request.
pub(crate) struct Uploads(pub Vec<Upload>);

impl Uploads {
    /// The value that stands for the file at `index`.
    pub fn reference(index: usize) -> Value {
        Value::Object(Map::from_iter([(REFERENCE, Value::Int(index as i128))]))
    }
}
