CREATE TABLE artists (id INTEGER PRIMARY KEY, name TEXT NOT NULL, "still touring?" BOOLEAN);
CREATE TABLE "record albums" (
    id INTEGER PRIMARY KEY,
    title TEXT NOT NULL,
    "2nd title" TEXT,
    price REAL,
    artist_id INTEGER REFERENCES artists
);
INSERT INTO artists VALUES (1, 'The Lanterns', 1), (2, 'Mira Vale', 0);
INSERT INTO "record albums" VALUES
    (1, 'Harbour Lights', NULL, 9.5, 1),
    (2, 'Low Tide', 'Live at the Pier', 12, 1),
    (3, 'Paper Moons', NULL, 7.25, 2),
    (4, 'Field Recordings', NULL, NULL, NULL);
