//! The scalars behind features.

use gql_core::{Object, resolvers};

use super::scalars::{assert_refused, echo};
use super::{assert_sdl, data, error, schema};

echo! {
    chrono_moment: chrono::DateTime<chrono::Utc>,
    chrono_offset: chrono::DateTime<chrono::FixedOffset>,
    chrono_local: chrono::NaiveDateTime,
    chrono_date: chrono::NaiveDate,
    chrono_time: chrono::NaiveTime,
    time_moment: time::OffsetDateTime,
    time_local: time::PrimitiveDateTime,
    time_date: time::Date,
    time_time: time::Time,
    jiff_moment: jiff::Timestamp,
    jiff_local: jiff::civil::DateTime,
    jiff_date: jiff::civil::Date,
    jiff_time: jiff::civil::Time,
    zoned: jiff::ZonedDateTime,
    duration: jiff::SignedDuration,
    uuid: uuid::Uuid,
    url: url::Url,
    decimal: rust_decimal::Decimal,
}

async fn assert_echoes(schema: &gql_core::Schema, field: &str, text: &str) {
    assert_eq!(
        data(schema, format!("{{ {field}(v: {text:?}) }}")).await[field],
        text
    );
}

#[tokio::test]
async fn the_date_libraries_agree() {
    let schema = schema(Query);
    for library in ["chrono", "time", "jiff"] {
        for (kind, scalar, good, bad) in [
            (
                "moment",
                "DateTime",
                "2024-05-17T09:30:00.125Z",
                ["2024-05-17T09:30:00", "2024-02-30T09:30:00Z"],
            ),
            (
                "local",
                "LocalDateTime",
                "2024-05-17T09:30:00",
                ["2024-05-17T09:30:00+02:00", "2024-05-17"],
            ),
            (
                "date",
                "LocalDate",
                "2024-02-29",
                ["2024-05-17T09:30:00", "2023-02-29"],
            ),
            ("time", "LocalTime", "09:30:00", ["9:30", "25:00:00"]),
        ] {
            let field = format!("{library}_{kind}");
            assert_sdl(&schema, &[&format!("{field}(v: {scalar}!): {scalar}!")]);
            assert_echoes(&schema, &field, good).await;
            for text in bad {
                assert_refused(&schema, &field, &format!("{text:?}")).await;
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn times_are_read_as_forms_send_them_and_within_one_range() {
    let schema = schema(Query);
    for (kind, text, expected) in [
        ("time", "12:37", Some("12:37:00")),
        ("time", "12:37:59.125", Some("12:37:59.125")),
        ("time", "23:59:59.1234567899", Some("23:59:59.123456789")),
        ("time", "12:37.5", None),
        ("time", "12:60", None),
        ("time", "24:00", None),
        ("time", "23:59:60", None),
        ("local", "2024-05-17T12:37", Some("2024-05-17T12:37:00")),
        ("local", "2016-12-31T23:59:60", None),
        ("date", "0000-01-01", Some("0000-01-01")),
        ("moment", "2024-05-17t12:37z", Some("2024-05-17T12:37:00Z")),
        (
            "moment",
            "2024-05-17T12:37:00-00:00",
            Some("2024-05-17T12:37:00Z"),
        ),
        ("moment", "2016-12-31T23:59:60Z", None),
        ("moment", "2024-05-17T12:37:00+25:00", None),
        ("moment", "2024-05-17T12:37:00-24:00", None),
        ("moment", "2024-05-17T12:37:00+01:60", None),
    ] {
        for library in ["chrono", "time", "jiff"] {
            let field = format!("{library}_{kind}");
            match expected {
                None => assert_refused(&schema, &field, &format!("{text:?}")).await,
                Some(expected) => {
                    let query = format!("{{ {field}(v: {text:?}) }}");
                    assert_eq!(data(&schema, query).await[&field], expected, "{field}");
                }
            }
        }
    }
    for library in ["chrono", "time", "jiff"] {
        let field = format!("{library}_moment");
        data(
            &schema,
            format!(r#"{{ {field}(v: "2024-05-17T12:37+23:59") }}"#),
        )
        .await;
    }
}

#[tokio::test]
async fn other_scalars_keep_their_text() {
    let schema = schema(Query);
    for (field, text) in [
        ("chrono_offset", "2024-05-17T09:30:00+02:00"),
        ("zoned", "2024-05-17T09:30:00+02:00[+02:00]"),
        ("duration", "PT1H30M"),
        ("uuid", "67e55044-10b1-426f-9247-bb680e5fe0c8"),
        ("url", "https://example.com/a?b"),
        ("decimal", "19.90"),
    ] {
        assert_echoes(&schema, field, text).await;
        assert_refused(&schema, field, r#""nonsense""#).await;
    }
    assert_refused(&schema, "decimal", "0.1").await;
    assert_refused(
        &schema,
        "decimal",
        r#""0.12345678901234567890123456789012""#,
    )
    .await;
}

#[tokio::test]
async fn a_year_that_the_format_cannot_hold_is_an_error() {
    #[derive(Object)]
    struct Query {
        last: chrono::NaiveDate,
    }

    let schema = schema(Query {
        last: chrono::NaiveDate::MAX,
    });
    assert_eq!(
        error(&schema, "{ last }").await["extensions"]["code"],
        "INVALID_RESULT"
    );
}

#[tokio::test(start_paused = true)]
async fn a_newtype_can_print_a_time_in_its_own_format() {
    #[derive(gql_core::Scalar)]
    #[gql(serialize_with = |it| it.0.to_rfc3339_opts(chrono::SecondsFormat::Millis, true))]
    struct Millis(chrono::DateTime<chrono::Utc>);

    echo!(millis: Millis);

    let query = r#"{ millis(v: "2024-05-17T12:37:00+02:00") }"#;
    assert_eq!(
        data(&schema(Query), query).await["millis"],
        "2024-05-17T10:37:00.000Z"
    );
}
