import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { EXPORTS } from '../../../core/reports/export.ts';
import { toWorkbook } from '../../../core/reports/xlsx.ts';
import { lacks } from '../../support/programs.ts';
import { begun, ended } from '../../support/records.ts';
import { run } from '../../support/run.ts';
import { scratch } from '../../support/scratch.ts';

/** Another zip reader and a strict XML parser. Each cell is its type and its text, by its place. */
const READ = `
import json, sys, zipfile, xml.etree.ElementTree as xml
book = zipfile.ZipFile(sys.argv[1])
parts = {name: xml.fromstring(book.read(name)) for name in book.namelist()}
targets = {link.get("Id"): link.get("Target") for link in parts["xl/_rels/workbook.xml.rels"]}
sheets = [parts["xl/" + targets[list(sheet.attrib.values())[-1]]] for sheet in parts["xl/workbook.xml"].findall(".//{*}sheet")]
print(json.dumps([{cell.get("r"): [cell.get("t"), "".join(cell.itertext())] for cell in sheet.findall(".//{*}c")} for sheet in sheets]))`;

async function read(parts) {
  const path = join(scratch(), 'jobs.xlsx');
  writeFileSync(path, Buffer.concat(await Array.fromAsync(parts)));
  return JSON.parse(String(await run('python3', ['-c', READ, path])));
}

describe.skipIf(lacks('python3'))('a workbook', () => {
  test('has serials and formulas as text, and numbers and times as numbers', async () => {
    const serials = ['0012345678901234', '=1+1', ' <a href="x">&李', 'a\0\x1b\r_x0041_\ud800'];
    const startedAt = '2026-03-02T12:00:00.000Z';
    const jobs = serials.map((serial, at) => ended(begun(serial, { id: at + 1, startedAt })));
    const [cells] = await read(EXPORTS.xlsx.write(jobs));
    expect([cells.B1, cells.B2, cells.B3, cells.B4, cells.B5]).toEqual(
      ['serial', ...serials.slice(0, 3), 'a_x0000__x001B__x000D__x005F_x0041_\ufffd'].map((text) => [
        'inlineStr',
        text,
      ]),
    );
    expect([cells.A2, cells.R1[1], cells.R2, cells.AC1[1]]).toEqual([
      [null, '1'],
      'started_utc',
      [null, '46083.5'],
      'checksums',
    ]);
  });

  test('goes on to another sheet where one is full', async () => {
    const rows = Array.from({ length: 1200 }, (_, at) => [at + 1]);
    const sheets = await read(toWorkbook('Jobs', ['n'], rows, 1001));
    expect(sheets.map((cells) => [Object.keys(cells).length, cells.A1[1], cells.A2[1]])).toEqual([
      [1001, 'n', '1'],
      [201, 'n', '1001'],
    ]);
  });
});
