//! Reads rows. Names enter SQL only through [`quoted`], and values only as parameters.

use gql_core::dynamic::AnyValue;
use gql_core::{Context, Error, Result, Value};
use rusqlite::params_from_iter;
use rusqlite::types::Value as SqlValue;

use crate::catalog::Table;
use crate::cell::{self, Cell};
use crate::database::Database;

pub const MOST_ROWS: i32 = 1000;

/// The parent of a table's fields, with a cell for each column.
pub struct Row(pub Vec<Cell>);

/// A table, with the GraphQL name of each column.
pub struct Source {
    pub database: Database,
    pub table: Table,
    pub fields: Vec<String>,
}

/// Which rows a field asks for.
pub struct Page {
    /// Columns by index, with the value that each must have.
    filter: Vec<(usize, Cell)>,
    first: i32,
    offset: i32,
}

impl Page {
    pub const ONE: Self = Self {
        filter: Vec::new(),
        first: 1,
        offset: 0,
    };
}

impl Source {
    pub fn page(&self, field: &Context<'_>) -> Result<Page> {
        let (first, offset) = (field.argument_as("first")?, field.argument_as("offset")?);
        if !(0..=MOST_ROWS).contains(&first) || offset < 0 {
            let message =
                format!("`first` must be from 0 to {MOST_ROWS}, and `offset` cannot be negative.");
            return Err(Error::new(message).with_code("BAD_USER_INPUT"));
        }
        let mut filter = Vec::new();
        for (index, name) in self.fields.iter().enumerate() {
            if let Some(value) = field.argument("where").and_then(|it: &Value| it.get(name)) {
                filter.push((
                    index,
                    Cell::from_input(value, cell::scalar(&self.table.columns[index]))?,
                ));
            }
        }
        Ok(Page {
            filter,
            first,
            offset,
        })
    }

    /// For each of `keys`, a page of the rows that have it in the columns `by`.
    ///
    /// SQLite runs in this process, so one prepared statement for each key costs no round trips.
    pub async fn select(
        &self,
        by: &[usize],
        keys: Vec<Vec<Cell>>,
        page: Page,
    ) -> Result<Vec<Vec<AnyValue>>> {
        let (sql, width) = (self.sql(by, &page), self.table.columns.len());
        let filter = page.filter.into_iter().map(|(_, cell)| cell);
        let shared: Vec<_> = filter
            .chain([page.first, page.offset].map(|it| Cell::Integer(it.into())))
            .collect();
        let read = move |row: &rusqlite::Row<'_>| {
            let cells = (0..width).map(|index| row.get_ref(index).map(Cell::from));
            Ok(AnyValue::opaque(Row(
                cells.collect::<rusqlite::Result<_>>()?
            )))
        };
        let work = move |connection: &rusqlite::Connection| {
            let mut statement = connection.prepare(&sql)?;
            let rows = |key: &Vec<Cell>| {
                statement
                    .query_map(
                        params_from_iter(key.iter().chain(&shared).map(SqlValue::from)),
                        read,
                    )?
                    .collect()
            };
            keys.iter().map(rows).collect()
        };
        self.database.run(work).await
    }

    fn sql(&self, by: &[usize], page: &Page) -> String {
        // Without the table's alias, SQLite would read the name of a column that has been dropped as a string.
        let column = |index: &usize| format!("t.{}", quoted(&self.table.columns[*index].name));
        let columns: Vec<_> = (0..self.table.columns.len())
            .map(|index| column(&index))
            .collect();
        let mut sql = format!(
            "SELECT {} FROM main.{} AS t WHERE 1",
            columns.join(", "),
            quoted(&self.table.name)
        );
        for index in by.iter().chain(page.filter.iter().map(|(index, _)| index)) {
            sql.push_str(&format!(" AND {} IS ?", column(index)));
        }
        let order: Vec<_> = self.table.primary_key.iter().map(column).collect();
        if !order.is_empty() {
            sql.push_str(&format!(" ORDER BY {}", order.join(", ")));
        }
        sql + " LIMIT ? OFFSET ?"
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
