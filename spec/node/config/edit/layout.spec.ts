import { edited, all, remove, reverse, set } from './editing';

// Any layout passes the law if it loads. These are the ones that a person would have typed.

// prettier-ignore
test.each([
  ['a.json', '{ "a": [1, 2, 3] }', remove('a.0'), '{ "a": [2, 3] }'],
  ['a.json', '{ "a": [1, 2, 3] }', remove('a.1'), '{ "a": [1, 3] }'],
  ['a.json', '{ "a": [1, 2, 3] }', remove('a.2'), '{ "a": [1, 2] }'],
  ['a.json', '{ "a": [ 1, 2 ] }', set('a', []), '{ "a": [] }'],
  ['a.json', '{ "a": [\n  1\n] }', set('a', []), '{ "a": [] }'],
  ['a.json', '{ "a": [\n  // x\n  1\n] }', set('a', []), '{ "a": [\n  // x\n] }'],
  ['a.json', '{ "a": [\n  1\n  // x\n] }', set('a', []), '{ "a": [\n  // x\n] }'],
  ['a.json', '{ "a": [1, 2] }', set('a', [0, 1, 2]), '{ "a": [0, 1, 2] }'],
  ['a.json', '{ "a": [1, 2\n] }', set('a.2', 3), '{ "a": [1, 2, 3\n] }'],
  ['a.json', '{\n  "a": {\n  }\n}', set('a.b', 1), '{\n  "a": {\n    "b": 1\n  }\n}'],
  ['a.json', '{\n    "a": 1\n}', set('a', { b: [], c: null }), '{\n    "a": {\n        "b": [],\n        "c": null\n    }\n}'],
  ['a.json', '{ "a": 1 }', set('a', [-0, 1e21, -2e-7, 2 ** 53]), '{ "a": [-0.0, 1.0e+21, -2.0e-7, 9.007199254740992e+15] }'],
  ['a.json', '{ "a": 1 }', set('a', 'x\0\ud800'), '{ "a": "x\\u0000\\ud800" }'],
  ['a.json', '{ "a": [\n  1, // x\n  2 // y\n] }', reverse('a'), '{ "a": [\n  2, // y\n  1 // x\n] }'],
  ['a.yaml', 'a: 1\nb: 1\nc: 1\nd: 1\n', all(set('a', NaN), set('b', Infinity), set('c', -Infinity), set('d', 1e21)), 'a: .nan\nb: .inf\nc: -.inf\nd: 1.0e+21\n'],
  ['a.yaml', 'a: "x"\nb: x\nc: x\nd: x\n', all(set('a', 'y'), set('b', '='), set('c', 'a=b'), set('d', 'a\tb')), 'a: "y"\nb: "="\nc: a=b\nd: "a\\tb"\n'],
  ['a.yaml', 'a:\n# x\n\n    b: 1\n', set('c.d', 1), 'a:\n# x\n\n    b: 1\nc:\n    d: 1\n'],
  ['a.yaml', '--- ~\n', set('a.b', 1), '--- \na:\n  b: 1\n'],
  ['a.yaml', '# is null\n...\n', set('a', 1), '# is null\na: 1\n...\n'],
  ['a.yaml', 'a:\n  b: 1\n', all(remove('a.b'), set('a.c', 1)), 'a:\n  c: 1\n'],
  ['a.yaml', 'a: [1, 2, ]\n', set('a.1', 3), 'a: [1, 3, ]\n'],
  ['a.yaml', 'a:\n  -\n  - 1\n', set('a.1', { b: 1, c: 1 }), 'a:\n  -\n  - b: 1\n    c: 1\n'],
  ['a.yaml', 'a: 1\n', set('a', { b: 1 }), 'a:\n  b: 1\n'],
  ['a.yaml', '"<<": 1\n', set('<<', 2), '"<<": 2\n'],
  ['a.yaml', 'a: &k b\n*k : 1\n', set('b', 2), 'a: &k b\n*k : 2\n'],
  ['a.yaml', '&k a: 1\nb: { *k : 1 }\n', set('b.a', 2), '&k a: 1\nb: { *k : 2 }\n'],
  ['a.yaml', 'a: |\n    x\n\nb: 1\n', set('a', 'y\nz'), 'a: |-\n    y\n    z\n\nb: 1\n'],
  ['a.yaml', 'a: >-\n  x\n', set('a', 'y\n'), 'a: >\n  y\n'],
  ['a.yaml', 'a: |+\n  x\n\nb: 1\n', set('a', 1), 'a: 1\nb: 1\n'],
  ['a.yaml', 'a: |\n  x\n', set('a', ' y'), 'a: " y"\n'],
  ['a.yaml', 'a: |\n  x\n', set('a', 'y\n\n'), 'a: "y\\n\\n"\n'],
  ['a.yaml', 'a: |\n  x\n', set('a', 'y\n\x07'), 'a: "y\\n\\u0007"\n'],
  ['a.yaml', 'a: |2\n   x\n', set('a', 'y'), 'a: "y"\n'],
  ['a.yaml', 'a: |\nb: 1\n', set('a', 'z'), 'a: z\nb: 1\n'],
  ['a.yaml', 'a: &x { b: 1, c: [1.10] }\nd: *x\n', remove('d.b'), 'a: &x { b: 1, c: [1.10] }\nd:\n  c:\n    - 1.10\n'],
  ['a.yaml', 'a: &x { b: 1 }\nc: &y { b: 2 }\nd: { <<: [*x, *y] }\n', set('d.b', 2), 'a: &x { b: 1 }\nc: &y { b: 2 }\nd: { <<: [*x, *y], b: 2 }\n'],
  ['a.yaml', 'a:\n  - { i: 1, j: 1, k: 1 } # x\n  - { i: 2, j: 2, k: 1 } # y\n', set('a', [{ i: 2, j: 3, k: 1 }]), 'a:\n  - { i: 2, j: 3, k: 1 } # y\n'],
  ['a.yaml', 'a:\n  - { i: 1, j: 1, k: 1 } # x\n  - { i: 2, j: 2, k: 1 } # y\n', set('a', [{ i: 1, j: 3, k: 1 }]), 'a:\n  - { i: 1, j: 3, k: 1 } # x\n'],
  ['a.yaml', 'a: 1\r\nb: 1\n', set('c', 1), 'a: 1\r\nb: 1\nc: 1\n'],
  ['a.toml', 'a = 1\nb = 1\nc = 10.5\nd = +1e3\n', all(set('a', -Infinity), set('b', 20), set('c', 20), set('d', 0.5)), 'a = -inf\nb = 20\nc = 20.0\nd = 0.5\n'],
  ['a.toml', 'a = 07:00:00\nb = "x"\nc = 2030-01-31\n', all(set('a', '08:00:00'), set('b', '2030-01-31'), set('c', 'soon')), 'a = 08:00:00\nb = "2030-01-31"\nc = "soon"\n'],
  ['a.toml', 'a = 1\nb = 1\nc = 1\n[t]\n', set('d', 1), 'a = 1\nb = 1\nc = 1\nd = 1\n[t]\n'],
  ['a.toml', '[a]\n[b]\nc = 1\n', set('a.d', 1), '[a]\nd = 1\n[b]\nc = 1\n'],
  ['a.toml', 'x.y = 1\n[a.b]\n', set('a.c', 1), 'x.y = 1\n[a.b]\n\n[a]\nc = 1\n'],
  ['a.toml', '', all(set('a', 1), set('t.b', 1)), 'a = 1\n\n[t]\nb = 1\n'],
  ['a.toml', 'a = 1 # x\n[t]\n', set('b', 1), 'a = 1 # x\nb = 1\n[t]\n'],
  ['.env', 'A="x"# 1\nB=1\n', all(set('a', 'y'), set('b', 1)), 'A="y"# 1\nB=1\n'],
  ['.env', 'export A=1\nB=1\n', set('c', 1), 'export A=1\nB=1\nC=1\n'],
  ['.env', 'A=1\nB=1\n  export C=1\n', set('d', 1), 'A=1\nB=1\n  export C=1\nexport D=1\n'],
  ['.env', 'A=${HOST}\n', set('a', '${HOST}/x'), 'A=${HOST}/x\n'],
  ['.env', 'A=${HOST}\n', set('a', '${HOST} "x"'), 'A=${HOST} "x"\n'],
  ['.env', "A='${HOST}'\n", set('a', '${HOST}/x'), "A='${HOST}/x'\n"],
  ['.env', "A='x'\n", set('a', 'y\r\nz'), 'A="y\\r\\nz"\n'],
  ['.env', 'A=x\n', set('a', `'"#`), 'A=`\'"#`\n'],
  ['.env', 'A=x\n', set('a.b1', 'y'), 'A__B1=y\n'],
])('%s: %j (%#)', async (name, before, change, after) => {
  expect(await edited(name, before, change)).toBe(after);
});

test.each([
  ['.env', '', set('a', NaN), /a \.env file cannot hold NaN/],
  ['.env', '', set('a', [new Date(0)]), /a \.env file cannot hold a Date/],
  ['.env', '', set('a b', 1), /the name of a variable/],
  ['.env', 'DB__A=x\n', set('db.a.10', 1), /db\.a: a variable is only text/],
  ['.env', 'A=\' {"b": 1}\'\n', set('a.b', 2), /a variable is only text/],
  ['a.json', '', set('a', NaN), /JSON cannot hold NaN/],
])('%s refuses what it cannot hold (%#)', async (name, text, change, message) => {
  await expect(edited(name, text, change)).rejects.toThrow(message);
});

test('with expand, a moved item keeps its reference, and a new one is escaped', async () => {
  const change = (file) => file.update('a', ([first, second]) => ['${new}', second, first]);
  expect(await edited('a.json', '{ "a": ["${b}", "x"], "b": 1 }', change, { expand: true })).toBe(
    '{ "a": ["$${new}", "x", "${b}"], "b": 1 }',
  );
});
