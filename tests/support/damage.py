"""Reaching into a stopped daemon's database."""

import sqlite3
from contextlib import closing


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, values).fetchall()


def flip_a_bit(path, table, column, row):
    data = bytearray(sql(path, f"SELECT {column} FROM {table} WHERE rowid = ?", row)[0][0])
    data[len(data) // 2] ^= 1
    sql(path, f"UPDATE {table} SET {column} = ? WHERE rowid = ?", data, row)


def damage_track(path, cylinder, side, image=1, version=1):
    (sides, ids), = sql(path, "SELECT sides, tracks FROM versions WHERE image = ? AND version = ?",
                        image, version)
    track = int.from_bytes(ids[(cylinder * sides + side) * 8:][:8], "big")
    flip_a_bit(path, "track_data", "data", track)


def zero_page(path, number):
    (size,), = sql(path, "PRAGMA page_size")
    with open(path, "r+b") as file:
        file.seek((number - 1) * size)
        file.write(bytes(size))


def zero_root_page(path, table):
    zero_page(path, sql(path, "SELECT rootpage FROM sqlite_schema WHERE name = ?", table)[0][0])
