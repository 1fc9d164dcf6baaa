//! The scalar `Upload`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gql_core::__private::{Annotation, Body, Identity, InputError, TypeMeta, TypeUse};
use gql_core::{Error, Input, Map, Request, RequestData, Value};
use tempfile::{NamedTempFile, TempPath};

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
pub struct Upload {
    path: Arc<TempPath>,
    size: u64,
    file_name: Option<Arc<str>>,
    content_type: Option<Arc<str>>,
}

impl Upload {
    pub(crate) fn new(
        path: TempPath,
        size: u64,
        file_name: Option<String>,
        content_type: Option<String>,
    ) -> Self {
        Self {
            path: Arc::new(path),
            size,
            file_name: file_name.map(Into::into),
            content_type: content_type.map(Into::into),
        }
    }

    /// Makes a file for a test, in the system's temporary directory. It blocks while it writes.
    ///
    /// Pass it to a resolver directly, or to a whole request with [`Self::attach_to`].
    ///
    /// ```
    /// use gql_core::Request;
    /// use gql_http::Upload;
    ///
    /// let file = Upload::from_bytes("one\ntwo\n")?.with_file_name("notes.txt");
    /// assert_eq!(file.size(), 8);
    ///
    /// let mut request = Request::new("mutation($file: Upload!) { countLines(file: $file) }");
    /// let variable = file.attach_to(&mut request);
    /// let request = request.with_variable("file", variable);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn from_bytes(content: impl AsRef<[u8]>) -> io::Result<Self> {
        let (content, mut file) = (content.as_ref(), create_file(None)?);
        file.write_all(content)?;
        Ok(Self::new(
            file.into_temp_path(),
            content.len() as u64,
            None,
            None,
        ))
    }

    /// Sets what [`Self::file_name`] gives.
    #[must_use]
    pub fn with_file_name(mut self, name: &str) -> Self {
        self.file_name = Some(name.into());
        self
    }

    /// Sets what [`Self::content_type`] gives.
    #[must_use]
    pub fn with_content_type(mut self, media_type: &str) -> Self {
        self.content_type = Some(media_type.into());
        self
    }

    /// Adds the file to a request, and gives the value that stands for it in that request's variables.
    #[must_use = "the value must be put in the request's variables"]
    pub fn attach_to(self, request: &mut Request) -> Value {
        let earlier = request.data().get::<Uploads>();
        let mut files = earlier.map(|files| files.0.clone()).unwrap_or_default();
        let reference = Uploads::reference(files.len());
        files.push(self);
        request.data_mut().insert(Uploads(files));
        reference
    }

    /// The name that the client gave. It can be any text, so never use it as a path.
    pub fn file_name(&self) -> Option<&str> {
        self.file_name.as_deref()
    }

    /// The media type that the client claimed.
    pub fn content_type(&self) -> Option<&str> {
        self.content_type.as_deref()
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Where the file is for now. Copy it from here to keep it.
    pub fn path(&self) -> &Path {
        &self.path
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

pub(crate) fn create_file(directory: Option<PathBuf>) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix("gql-upload-")
        .tempfile_in(directory.unwrap_or_else(std::env::temp_dir))
}

static IDENTITY: Identity = Identity { is_generic: false };

static SCALAR: TypeMeta = TypeMeta {
    identity: &IDENTITY,
    rust_name: std::any::type_name::<Upload>,
    name: "Upload",
    parameters: &[],
    annotations: &[
        Annotation::Description("A file, sent as a part of a multipart request."),
        Annotation::SpecifiedBy("https://github.com/jaydenseric/graphql-multipart-request-spec"),
    ],
    body: Body::Scalar {
        check: |value, _| index(value).map(drop).ok_or_else(not_a_file),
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
