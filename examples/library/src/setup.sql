PRAGMA foreign_keys = ON;

CREATE TABLE authors (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL
);

CREATE TABLE books (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    author_id INTEGER NOT NULL REFERENCES authors,
    title TEXT NOT NULL,
    -- The API does not know this rule, so breaking it shows how a database error is masked.
    year INTEGER NOT NULL CHECK (year >= 1450),
    UNIQUE (author_id, title)
);

INSERT INTO authors (name) VALUES
('Jane Austen'),
('Mary Shelley'),
('Jules Verne'),
('Emily Dickinson');

INSERT INTO books (author_id, title, year) VALUES
(1, 'Pride and Prejudice', 1813),
(1, 'Emma', 1815),
(1, 'Persuasion', 1817),
(2, 'Frankenstein', 1818),
(2, 'The Last Man', 1826),
(3, 'Journey to the Center of the Earth', 1864),
(3, 'Around the World in Eighty Days', 1872);
