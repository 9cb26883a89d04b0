"""Writes small files of invented sites in every format."""

import csv
import io
import json
import sqlite3
import struct
import zipfile
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import pyproj
import shapefile
import xlwt

HEADER = ["id", "lat", "lon"]
ROWS = [["00415", 39.4699, -0.3763], ["Plaça", 39.4712, -0.3771], ["29973", 39.4725, -0.3702]]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def delimited(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


def xlsx(hidden=(), **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file)
    parts = unzipped(file.getvalue())
    parts["docProps/core.xml"] = b"<coreProperties/>"  # no date, so that the bytes never change
    return zipped(parts)


def xls(**sheets):
    book, file = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(number, column, value)
    book.save(file)
    return file.getvalue()


def ods(**sheets):
    def cell(value):
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f'<table:table-cell office:value-type="{kind}>{text}</table:table-cell>'

    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def feature(coordinates, kind="Point", **properties):
    geometry = coordinates and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def geojson(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features}).encode()


def placemark(name, coordinates):
    point = f"<Point><coordinates>{coordinates}</coordinates></Point>"
    return f"<Placemark><name>{escape(name)}</name>{point}</Placemark>"


def kml(content, prologue='<?xml version="1.0" encoding="UTF-8"?>'):
    document = f"<Document><name>Sites</name>{content}</Document>"
    return f'{prologue}<kml xmlns="http://www.opengis.net/kml/2.2">{document}</kml>'.encode()


def shp(rows=ROWS, code=4326):
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding="cp850") as writer:
        writer.field("id", "C")
        for name, y, x in rows:
            writer.point(x, y)
            writer.record(name)
    files = {f"a.{suffix}": part.getvalue() for suffix, part in parts.items()}
    return zipped(files | {"a.prj": pyproj.CRS(code).to_wkt("WKT1_ESRI"), "a.cpg": "850"})


def gpkg(rows=ROWS, code=4326):
    database = sqlite3.connect(":memory:")
    database.executescript(
        f"""CREATE TABLE gpkg_contents AS SELECT 'a' table_name, 'features' data_type;
        CREATE TABLE gpkg_geometry_columns AS SELECT 'a' table_name, 'geom' column_name, 7 srs_id;
        CREATE TABLE gpkg_spatial_ref_sys AS SELECT 7 srs_id, 'EPSG' organization,
            {code} organization_coordsys_id, '' definition;
        CREATE TABLE a (geom, id)"""
    )
    for name, y, x in rows:
        point = b"GP\0\1" + struct.pack("<iBIdd", 7, 1, 1, x, y)
        database.execute("INSERT INTO a VALUES (?, ?)", (point, name))
    return database.serialize()


def in_every_format(rows=ROWS):
    """Rows of id, latitude and longitude."""
    grid = [HEADER, *rows]
    placemarks = kml("".join(placemark(name, f"{lon},{lat},0") for name, lat, lon in rows))
    return {
        "csv": delimited(grid),
        "xlsx": xlsx(Sites=grid),
        "xls": xls(Sites=grid),
        "ods": ods(Sites=grid),
        "geojson": geojson(*(feature([lon, lat], id=name) for name, lat, lon in rows)),
        "json": json.dumps([dict(zip(HEADER, row, strict=True)) for row in rows]).encode(),
        "kml": placemarks,
        "kmz": zipped({"doc.kml": placemarks, "files/pin.png": b"\x89PNG\0\0"}),
    }


def places(imported):
    return [(site.id, site.latitude, site.longitude) for site in imported.sites]


def codes(imported):
    return [note.code for note in imported.notes]
