//! What a database says of its own tables. Names go into these queries only as parameters.

use std::collections::BTreeMap;

use rusqlite::{Connection, Result, Row};

#[derive(Clone, PartialEq)]
pub struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    /// Indices into `columns`, in the key's order.
    pub primary_key: Vec<usize>,
    pub references: Vec<Reference>,
}

#[derive(Clone, PartialEq)]
pub struct Column {
    pub name: String,
    /// Its type as declared, in capitals. SQLite takes any words here.
    pub declared: String,
    pub is_required: bool,
}

/// A foreign key. Columns and tables go by index.
#[derive(Clone, PartialEq)]
pub struct Reference {
    pub from: Vec<usize>,
    pub table: usize,
    pub to: Vec<usize>,
}

/// One column of a foreign key: the other table, the own column, and the other column unless it is the primary key's.
type KeyPart = (String, String, Option<String>);

/// The tables and views, and a sentence about each one that cannot be read.
pub fn read(connection: &Connection) -> Result<(Vec<Table>, Vec<String>)> {
    let sql = r"SELECT name FROM pragma_table_list
        WHERE schema = 'main' AND type != 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name";
    let mut statement = connection.prepare(sql)?;
    let names = statement.query_map((), |row| {
        Ok(String::from_utf8_lossy(row.get_ref(0)?.as_bytes()?).into_owned())
    })?;
    let (mut tables, mut left_out) = (Vec::new(), Vec::new());
    for name in names {
        let name = name?;
        match table(connection, &name) {
            Ok(table) if table.columns.is_empty() => {
                left_out.push(format!("{name:?} is left out: its name is not UTF-8"))
            }
            Ok(table) => tables.push(table),
            Err(error) => left_out.push(format!("{name:?} is left out: {error}")),
        }
    }
    for index in 0..tables.len() {
        tables[index].references = references(connection, &tables[index], &tables)?;
    }
    Ok((tables, left_out))
}

fn table(connection: &Connection, name: &str) -> Result<Table> {
    // The value 1 marks a virtual table's hidden column. Generated columns have 2 or 3.
    let sql = r#"SELECT name, upper(type), "notnull", pk FROM pragma_table_xinfo(?) WHERE hidden != 1 ORDER BY cid"#;
    let rows = select(connection, sql, name, |row| {
        let column = Column {
            name: row.get(0)?,
            declared: row.get(1)?,
            is_required: row.get(2)?,
        };
        Ok((column, row.get::<_, u32>(3)?))
    })?;
    let mut primary_key: Vec<_> = (0..rows.len()).filter(|index| rows[*index].1 > 0).collect();
    primary_key.sort_by_key(|index| rows[*index].1);
    Ok(Table {
        name: name.to_owned(),
        columns: rows.into_iter().map(|(column, _)| column).collect(),
        primary_key,
        references: Vec::new(),
    })
}

/// SQLite lets a foreign key name a table or a column that does not exist. Such a key leads nowhere, and is skipped.
fn references(connection: &Connection, table: &Table, all: &[Table]) -> Result<Vec<Reference>> {
    let sql =
        r#"SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id, seq"#;
    let rows: Vec<(i64, KeyPart)> = select(connection, sql, &table.name, |row| {
        Ok((row.get(0)?, (row.get(1)?, row.get(2)?, row.get(3)?)))
    })?;
    let mut keys: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (id, pair) in rows {
        keys.entry(id).or_default().push(pair);
    }
    let column = |table: &Table, name: &str| {
        table
            .columns
            .iter()
            .position(|it| it.name.eq_ignore_ascii_case(name))
    };
    let reference = |pairs: Vec<KeyPart>| {
        let target = all
            .iter()
            .position(|it| it.name.eq_ignore_ascii_case(&pairs[0].0))?;
        let (mut from, mut to) = (Vec::new(), Vec::new());
        for (index, (_, own, other)) in pairs.iter().enumerate() {
            from.push(column(table, own)?);
            to.push(match other {
                Some(name) => column(&all[target], name)?,
                None => *all[target].primary_key.get(index)?,
            });
        }
        Some(Reference {
            from,
            table: target,
            to,
        })
    };
    Ok(keys.into_values().rev().filter_map(reference).collect())
}

fn select<T>(
    connection: &Connection,
    sql: &str,
    table: &str,
    read: impl FnMut(&Row<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    connection
        .prepare_cached(sql)?
        .query_map([table], read)?
        .collect()
}
