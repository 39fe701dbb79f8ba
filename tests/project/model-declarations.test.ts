// The model is declared three times: as a type, as the schema of its file, and in Rust. They must agree.
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import * as z from 'zod/mini';
import { modelFileSchema } from '../../ts/formats/model-file/schema.js';

const MODEL = 'ts/model/model.ts';
const program = ts.createProgram([MODEL], { strict: true, target: ts.ScriptTarget.ES2022, types: [] });
const checker = program.getTypeChecker();
const modelType = checker.getDeclaredTypeOfSymbol(
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(MODEL)))
    .find(({ name }) => name === 'Model'),
);

const getUnionMembers = (type) =>
  (type.isUnion() ? type.types : [type]).filter(({ flags }) => !(flags & ts.TypeFlags.Undefined));
const getFields = (type) =>
  type.getProperties().map((field) => ({
    key: field.name,
    isRequired: !(field.flags & ts.SymbolFlags.Optional),
    type: checker.getTypeOfSymbol(field),
  }));
const isTable = (type) => type.flags & ts.TypeFlags.Object && type.symbol.name !== 'Float64Array';

/** Returns one value for each member of `union`. Tables have only their required keys. */
function createSamples(union) {
  return getUnionMembers(union).map((type) => {
    if (type.isStringLiteral()) return type.value;
    if (checker.isArrayType(type)) return createSamples(checker.getTypeArguments(type)[0]).slice(0, 1);
    if (!isTable(type)) {
      return { number: 1, string: 'a', true: true, false: false }[checker.typeToString(type)] ?? Float64Array.of(1);
    }
    const requiredFields = getFields(type).filter(({ isRequired }) => isRequired);
    return Object.fromEntries(requiredFields.map(({ key, type }) => [key, createSamples(type)[0]]));
  });
}

/** Returns each table type within `union`. Its `embedInModel` puts a value into the smallest model that accepts it. */
function findTables(union, path, embedInModel) {
  return getUnionMembers(union).flatMap((type) => {
    if (checker.isArrayType(type))
      return findTables(checker.getTypeArguments(type)[0], path, (item) => embedInModel([item]));
    if (!isTable(type)) return [];
    const [fields, [minimalValue]] = [getFields(type), createSamples(type)];
    const tag = minimalValue.kind ?? minimalValue.profile;
    const name = tag ? `${path}(${tag})` : path;
    const findNestedTables = ({ key, type }) =>
      findTables(type, `${name}.${key}`, (value) => embedInModel({ ...minimalValue, [key]: value }));
    return [
      { name, fields: fields.filter(({ key }) => !TAGS.includes(key)), least: minimalValue, place: embedInModel },
      ...fields.flatMap(findNestedTables),
    ];
  });
}

const TAGS = ['kind', 'profile'];
const tables = findTables(modelType, 'model', (model) => model);

// The thread pool's helper listens on `self` as it loads.
globalThis.self = new EventTarget();
const { Request, initSync } = await import('../../wasm-pkg/irradia.js');
initSync({ module: readFileSync('wasm-pkg/irradia_bg.wasm') });
function getCoreError(model) {
  try {
    new Request(model).free();
  } catch (error) {
    return error;
  }
}

test('the core reads each value that the type allows, and requires the keys that the type requires', () => {
  assert.ok(tables.length > 20);
  for (const { name, fields, least: minimalValue, place: embedInModel } of tables) {
    for (const { key, type, isRequired } of fields) {
      for (const value of createSamples(type))
        assert.equal(getCoreError(embedInModel({ ...minimalValue, [key]: value })), undefined);
      const code = getCoreError(embedInModel({ ...minimalValue, [key]: undefined }))?.code;
      assert.is(code, isRequired ? 'missing-key' : undefined, `${name}.${key}`);
    }
  }
});

test('the core reads no key that the type lacks', () => {
  for (const { name, fields, least: minimalValue, place: embedInModel } of tables) {
    const { code, message = '' } = getCoreError(embedInModel({ ...minimalValue, stray: 1 })) ?? {};
    assert.is(code, 'unknown-key', name);
    const [, ...acceptedKeys] = [...message.matchAll(/`(\w+)`/g)].map(([, key]) => key);
    assert.equal(acceptedKeys.sort(), fields.map(({ key }) => key).sort(), name);
  }
});

/** The keys and choices of the type, such as `model.star.mass?` and `model.scattering = none`. */
const typeKeys = tables.flatMap(({ name, fields }) =>
  fields.flatMap(({ key, type, isRequired }) => [
    `${name}.${key}${isRequired ? '' : '?'}`,
    ...getUnionMembers(type).flatMap((choice) => (choice.isStringLiteral() ? `${name}.${key} = ${choice.value}` : [])),
  ]),
);

function listSchemaKeys(node, path) {
  const children = [...(node.anyOf ?? node.oneOf ?? []), ...(node.items ? [node.items] : [])];
  const tag = (node.properties?.kind ?? node.properties?.profile)?.const;
  const name = tag ? `${path}(${tag})` : path;
  const fields = Object.entries(node.properties ?? {}).filter(([key]) => !TAGS.includes(key));
  return [
    ...children.flatMap((choice) => listSchemaKeys(choice, path)),
    ...(node.enum ?? []).map((choice) => `${path} = ${choice}`),
    ...fields.flatMap(([key, property]) => [
      `${name}.${key}${node.required?.includes(key) ? '' : '?'}`,
      ...listSchemaKeys(property, `${name}.${key}`),
    ]),
  ];
}

test('a model file has the keys of the type, except for those that it derives, or reads from other files', () => {
  // A model file distinguishes the kinds of opacity by their keys, and has no `kind`.
  const fileKeys = listSchemaKeys(z.toJSONSchema(modelFileSchema, { io: 'input' }), 'model').map((key) =>
    key
      .replace('dust.opacity.', 'dust.opacity(analytic).')
      .replace('dust.grains.', 'dust.opacity(grains).')
      .replace('dust.builtIn =', 'dust.opacity(built-in).name ='),
  );
  const subtractKeys = (keys, otherKeys) => keys.filter((key) => !otherKeys.includes(key)).sort();
  assert.equal(subtractKeys(fileKeys, typeKeys), [
    'model.$schema?',
    'model.dust.builtIn?',
    'model.dust.grains?',
    'model.dust.opacity(grains).materials.density?',
    'model.dust.opacity(grains).materials.file',
    'model.dust?',
    'model.formatVersion',
    'model.star.luminosity?',
    'model.star.radius?',
    'model.star.variability(table).file',
  ]);
  const externalFileKeys = /^model\.(dust\.opacity\((table|means)\)|star\.spectrum)\./;
  assert.equal(
    subtractKeys(typeKeys, fileKeys).filter((key) => !externalFileKeys.test(key)),
    [
      'model.dust',
      'model.dust.opacity(built-in).name',
      ...['density', 'k', 'n', 'name?', 'wavelengths'].map((key) => `model.dust.opacity(grains).materials.${key}`),
      'model.externalIntensity?',
      'model.star.radius',
      ...['factor?', 'luminosity?', 'temperature?', 'times'].map((key) => `model.star.variability(table).${key}`),
    ],
  );
});

test.run();
