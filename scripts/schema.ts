// Generates the JSON Schema for editors, and the manual's key reference, from the model file's zod schema.
import * as z from 'zod/mini';
import { modelFileSchema } from '../ts/formats/model-file/schema.js';
import { UNITS } from '../ts/model/units.js';

/** The JSON Schema keywords that the key reference uses. */
interface SchemaNode {
  title?: string;
  description?: string;
  type?: string | string[];
  const?: unknown;
  enum?: string[];
  items?: SchemaNode;
  anyOf?: SchemaNode[];
  oneOf?: SchemaNode[];
  properties?: Record<string, SchemaNode>;
  required?: string[];
}

/** TOML's names for the JSON Schema types whose names differ. */
const TOML_TYPE_NAMES: Record<string, string | undefined> = { object: 'table' };

const getAlternatives = (node: SchemaNode) => node.anyOf ?? node.oneOf ?? [];
const formatCode = (text: string) => `\`${text}\``;

function formatTable(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function formatType(node: SchemaNode): string {
  if (node.title) return node.title;
  if (node.const !== undefined || node.enum)
    return (node.enum ?? [node.const]).map((literal) => formatCode(JSON.stringify(literal))).join(', ');
  if (node.items) return `list: ${formatType(node.items)}`;
  const unionType = [...new Set(getAlternatives(node).map(formatType))].join(' or ');
  return unionType || (TOML_TYPE_NAMES[String(node.type)] ?? String(node.type));
}

/** Returns one Markdown section for the keys of `node`, which is at `keyPath`, and one for each nested table. */
function formatSections(node: SchemaNode, keyPath: string): string[] {
  if (node.items) return formatSections(node.items, `${keyPath}[]`);
  if (!node.properties) return getAlternatives(node).flatMap((alternative) => formatSections(alternative, keyPath));
  const properties = Object.entries(node.properties);
  const discriminator = properties.find(([, property]) => typeof property.const === 'string');
  const rows = properties
    .filter((entry) => entry !== discriminator)
    .map(([key, property]) => [
      formatCode(key) + (node.required?.includes(key) ? ' (required)' : ''),
      formatType(property),
      String(property.description),
    ]);
  const heading = keyPath ? formatCode(keyPath) : 'Top level';
  const headingSuffix = discriminator
    ? ` with ${formatCode(`${discriminator[0]} = ${JSON.stringify(discriminator[1].const)}`)}`
    : '';
  return [
    `## ${heading}${headingSuffix}\n\n${formatTable(['key', 'value', 'meaning'], rows)}`,
    ...properties.flatMap(([key, property]) => formatSections(property, keyPath ? `${keyPath}.${key}` : key)),
  ];
}

/** Returns the text of each generated file, keyed by its path relative to the repository's root. */
export function generateSchemaFiles(): Map<string, string> {
  const jsonSchema = z.toJSONSchema(modelFileSchema, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
  const unitRows = Object.entries(UNITS).map(([quantity, unitFactors]) => [
    quantity,
    Object.keys(unitFactors).map(formatCode).join(', '),
  ]);
  const markdownBlocks = [
    '# The keys of a model file',
    'A key is optional unless it is marked as required. [Model files](../guides/model-files.md) has examples, and [Disk structure](../methods/disk-structure.md) the formulas.',
    'R is the cylindrical radius, r the spherical radius, H the scale height and Σ the dust surface density. A quantity such as a length is a number with one of the [units](#units), as in `"10 au"`. "Cell values" are one number for each cell, as a list or the name of a text file, with r varying fastest, then θ, then φ. The profile and the scheme named `paper` are those of [Baronett et al.](https://arxiv.org/abs/2606.08859)',
    '<!-- `npm run build:schema` generates this page from ts/formats/model-file/schema.ts. -->',
    ...formatSections(jsonSchema as SchemaNode, ''),
    '## Units',
    formatTable(['quantity', 'units'], unitRows),
  ];
  return new Map([
    ['docs/model.schema.json', `${JSON.stringify({ title: 'Irradia model file', ...jsonSchema }, null, 2)}\n`],
    ['docs/reference/model-keys.md', `${markdownBlocks.join('\n\n')}\n`],
  ]);
}
