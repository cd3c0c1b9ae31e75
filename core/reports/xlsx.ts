import { strToU8, Zip, ZipDeflate } from 'fflate';

export type SheetCell = string | number | Date | null | undefined;

/** Excel's limits. Further rows go on a further sheet. */
const MAX_ROWS = 1_048_576;
const MAX_CELL_LENGTH = 32_767;
const ROWS_AT_ONCE = 100;
/** A spreadsheet counts time in days, and this is 1970-01-01. */
const UNIX_EPOCH = 25_569;

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
const HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

/** By their place in `cellXfs`. Format 49 is text, which stays text when somebody edits the cell. */
const STYLE = { text: 1, time: 2, heading: 3 };
const STYLES = `<styleSheet xmlns="${MAIN}">
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders>
<cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="4"><xf/><xf numFmtId="49" applyNumberFormat="1"/><xf numFmtId="164" applyNumberFormat="1"/><xf fontId="1" applyFont="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;

/** A workbook, made as its rows come. A text cell is never taken for a number or a formula. */
export async function* toWorkbook(
  title: string,
  headings: readonly string[],
  rows: AsyncIterable<readonly SheetCell[]>,
  rowsOfSheet = MAX_ROWS,
): AsyncGenerator<Uint8Array> {
  const made: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    made.push(bytes);
  });
  const begin = (path: string): ZipDeflate => {
    const file = new ZipDeflate(path, { level: 1 });
    zip.add(file);
    return file;
  };
  let sheets = 1;
  let sheet = begin('xl/worksheets/sheet1.xml');
  let text = sheetStart(headings);
  let number = 1;
  const endSheet = (): void => sheet.push(strToU8(`${text}</sheetData></worksheet>`), true);
  for await (const row of rows) {
    if (number === rowsOfSheet) {
      endSheet();
      [sheet, text, number] = [begin(`xl/worksheets/sheet${++sheets}.xml`), sheetStart(headings), 1];
    }
    text += rowOf(row, ++number);
    if (number % ROWS_AT_ONCE > 0) continue;
    sheet.push(strToU8(text));
    text = '';
    yield* made.splice(0);
  }
  endSheet();
  for (const [path, xml] of Object.entries(otherParts(title, sheets)))
    begin(path).push(strToU8(HEAD + xml), true);
  zip.end();
  yield* made;
}

function sheetStart(headings: readonly string[]): string {
  const frozen = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  return `${HEAD}<worksheet xmlns="${MAIN}"><sheetViews><sheetView workbookViewId="0">${frozen}</sheetView></sheetViews>
<cols><col min="1" max="${headings.length}" width="21" customWidth="1"/></cols><sheetData>${rowOf(headings, 1, STYLE.heading)}`;
}

function rowOf(cells: readonly SheetCell[], number: number, textStyle = STYLE.text): string {
  const xml = cells.map((cell, at) => {
    const start = `<c r="${columnName(at)}${number}"`;
    if (cell === null || cell === undefined || cell === '') return '';
    if (typeof cell === 'number') return `${start}><v>${cell}</v></c>`;
    if (cell instanceof Date)
      return `${start} s="${STYLE.time}"><v>${cell.getTime() / 86_400_000 + UNIX_EPOCH}</v></c>`;
    return `${start} s="${textStyle}" t="inlineStr"><is><t xml:space="preserve">${escape(cell)}</t></is></c>`;
  });
  return `<row r="${number}">${xml.join('')}</row>`;
}

function columnName(at: number): string {
  return (at < 26 ? '' : columnName(Math.floor(at / 26) - 1)) + String.fromCharCode(65 + (at % 26));
}

/** XML cannot hold most control characters. A workbook writes them as _x0000_, so that form is escaped too. */
function escape(text: string): string {
  return text
    .slice(0, MAX_CELL_LENGTH)
    .toWellFormed()
    .replace(
      /(?![\t\n])[\p{Cc}\ufffe\uffff]|_(?=x[\da-fA-F]{4}_)/gu,
      (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    )
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function otherParts(title: string, sheets: number): Record<string, string> {
  const each = (xml: (number: number) => string): string =>
    Array.from({ length: sheets }, (_, at) => xml(at + 1)).join('');
  const type = (path: string, kind: string): string =>
    `<Override PartName="/xl/${path}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`;
  const link = (id: string, kind: string, path: string): string =>
    `<Relationship Id="${id}" Type="${RELATION}/${kind}" Target="${path}.xml"/>`;
  const links = (xml: string): string =>
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${xml}</Relationships>`;
  return {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
${type('workbook', 'sheet.main')}${type('styles', 'styles')}${each((at) => type(`worksheets/sheet${at}`, 'worksheet'))}</Types>`,
    '_rels/.rels': links(link('workbook', 'officeDocument', 'xl/workbook')),
    'xl/_rels/workbook.xml.rels': links(
      link('styles', 'styles', 'styles') +
        each((at) => link(`sheet${at}`, 'worksheet', `worksheets/sheet${at}`)),
    ),
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATION}"><bookViews><workbookView/></bookViews><sheets>${each(
      (at) =>
        `<sheet name="${escape(at > 1 ? `${title} ${at}` : title)}" sheetId="${at}" r:id="sheet${at}"/>`,
    )}</sheets></workbook>`,
    'xl/styles.xml': STYLES,
  };
}
