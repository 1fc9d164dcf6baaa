//! The schema: an object for each table, with a field for each column and for both ends of each foreign key.

use std::collections::HashMap;
use std::sync::Arc;

use gql_core::dynamic::{Member, Resolver, Rule, Type};
use gql_core::{Limits, Map, Schema, SchemaBuilder, Value};

use crate::Failure;
use crate::catalog::{Reference, Table};
use crate::cell::{self, Cell};
use crate::database::Database;
use crate::names::{Names, without_id};
use crate::select::{Page, Row, Source};

const SCALARS: &str = r#"
    "Bytes, as hexadecimal digits." scalar Bytes
    "A number or a text. A blob reads as hexadecimal digits." scalar Any
"#;
const RESERVED: &[&str] = &[
    "Query",
    "Mutation",
    "Subscription",
    "Int",
    "Float",
    "String",
    "Boolean",
    "ID",
    "Int64",
    "Bytes",
    "Any",
];

/// A table's part of the schema.
struct Object {
    name: String,
    filter: String,
    source: Arc<Source>,
}

pub fn build(database: &Database, tables: &[Table]) -> Result<Schema, Failure> {
    if tables.is_empty() {
        return Err(format!("{database} has no tables").into());
    }
    let mut types = Names::new(RESERVED);
    let names = types.take_all(tables.iter().map(|table| table.name.as_str()));
    let (mut objects, mut fields) = (Vec::new(), Vec::new());
    for (name, table) in names.into_iter().zip(tables) {
        let taken = fields.push_mut(Names::new(&[]));
        let source = Source {
            fields: taken.take_all(table.columns.iter().map(|column| column.name.as_str())),
            database: database.clone(),
            table: table.clone(),
        };
        objects.push(Object {
            filter: types.take(&format!("{name}_filter")),
            name,
            source: Arc::new(source),
        });
    }

    let limits = Limits::default().with_cost(5_000_000);
    let mut builder = Schema::dynamic()
        .limits(limits)
        .register::<i64>()
        .define_sdl(SCALARS)
        .define(Type::object("Query"));
    for object in &objects {
        builder = add_table(builder, object);
    }
    for (index, table) in tables.iter().enumerate() {
        for reference in &table.references {
            builder = add_reference(builder, &objects, index, reference, &mut fields);
        }
    }
    Ok(builder.build()?)
}

fn add_table(mut builder: SchemaBuilder, object: &Object) -> SchemaBuilder {
    let Object { name, source, .. } = object;
    let mut ty = Type::object(name).with_description(&format!("A row of {}.", source.table.name));
    let mut filter =
        Type::input(&object.filter).with_description("The values that a row must have.");
    for (index, (column, field)) in source.table.columns.iter().zip(&source.fields).enumerate() {
        let scalar = cell::scalar(column);
        let member = Member::field(
            field,
            &format!("{scalar}{}", if column.is_required { "!" } else { "" }),
        );
        ty = ty.with_member(member.with_description(&format!("The column {}.", column.name)));
        filter = filter.with_member(Member::field(field, scalar));
        let read = Resolver::sync(move |row: &Row, _| row.0[index].to_result(scalar));
        builder = builder.resolver(&format!("{name}.{field}"), read);
    }
    let source = source.clone();
    let rows = Resolver::future(move |(), field| {
        let source = source.clone();
        Box::pin(async move {
            Ok(source
                .select(&[], vec![Vec::new()], source.page(field)?)
                .await?
                .pop())
        })
    });
    add_list(
        builder.define(ty).define(filter),
        "Query",
        name,
        object,
        rows,
    )
}

/// Adds a field to the row that is referred to, and one back from it to the rows that refer to it.
fn add_reference(
    builder: SchemaBuilder,
    objects: &[Object],
    index: usize,
    reference: &Reference,
    fields: &mut [Names],
) -> SchemaBuilder {
    let (child, parent) = (&objects[index], &objects[reference.table]);
    let column = &child.source.fields[reference.from[0]];
    let forward = fields[index].take(&match without_id(column) {
        _ if reference.from.len() > 1 => parent.name.clone(),
        stem if stem == column => format!("{column}_row"),
        stem => stem.to_owned(),
    });
    let rivals = child
        .source
        .table
        .references
        .iter()
        .filter(|it| it.table == reference.table);
    let back = fields[reference.table].take(&match rivals.count() {
        1 => child.name.clone(),
        _ => format!("{}_by_{forward}", child.name),
    });

    let (source, by) = (parent.source.clone(), reference.to.clone());
    let one = Resolver::batch(key(&reference.from), move |keys, _| {
        let (source, by) = (source.clone(), by.clone());
        Box::pin(async move {
            let found = source.select(&by, keys.to_vec(), Page::ONE).await?;
            Ok(keyed(keys, found.into_iter().map(|mut rows| rows.pop())))
        })
    });
    let (source, by) = (child.source.clone(), reference.from.clone());
    let many = Resolver::batch(key(&reference.to), move |keys, field| {
        let (source, by) = (source.clone(), by.clone());
        Box::pin(async move {
            Ok(keyed(
                keys,
                source
                    .select(&by, keys.to_vec(), source.page(field)?)
                    .await?,
            ))
        })
    });
    let builder = add_field(builder, &child.name, Member::field(&forward, &parent.name))
        .resolver(&format!("{}.{forward}", child.name), one);
    add_list(builder, &parent.name, &back, child, many)
}

/// A key with a null in it refers to nothing.
fn key(columns: &[usize]) -> impl Fn(&Row) -> Option<Vec<Cell>> + use<> {
    let columns = columns.to_vec();
    move |row| {
        columns
            .iter()
            .map(|index| Some(row.0[*index].clone()).filter(|cell| *cell != Cell::Null))
            .collect()
    }
}

fn keyed<T>(keys: &[Vec<Cell>], values: impl IntoIterator<Item = T>) -> HashMap<Vec<Cell>, T> {
    keys.iter().cloned().zip(values).collect()
}

/// A row can be null, so that a value that does not fit a required column fails only its own row.
fn add_list(
    builder: SchemaBuilder,
    owner: &str,
    name: &str,
    of: &Object,
    resolver: Resolver,
) -> SchemaBuilder {
    let field = Member::field(name, &format!("[{}]!", of.name))
        .with_argument(Member::field("where", &of.filter))
        .with_argument(Member::field("first", "Int!").with_default(100))
        .with_argument(Member::field("offset", "Int!").with_default(0));
    let coordinate = format!("{owner}.{name}");
    add_field(builder, owner, field)
        .resolver(&coordinate, resolver)
        .rule(&coordinate, Rule::computed_cost(cost_of_rows))
}

fn add_field(builder: SchemaBuilder, owner: &str, field: Member) -> SchemaBuilder {
    builder.define(Type::object(owner).into_extension().with_member(field))
}

fn cost_of_rows(arguments: &Map, each: u64) -> u64 {
    let rows = arguments.get("first").and_then(Value::as_u64).unwrap_or(0);
    rows.saturating_mul(each).saturating_add(1)
}
