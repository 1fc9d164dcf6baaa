//! A code-first GraphQL server library.
