// Every Node process loads this first. It attaches the recorders that the process could need.
'use strict';
if (!process.env[require('./record.cjs').NESTED]) {
  const program = process.argv[1] ?? '';
  require('./node.cjs');
  // Tools such as react-scripts call Jest as a library.
  if (/jest|\/node_modules\//.test(program)) require('./jest.cjs');
  if (/\/(_?mocha(\.c?js)?|mocha\/lib\/.*)$/.test(program)) require('./mocha.cjs');
  // Or it would watch for changes for ever.
  if (/\/react-scripts$/.test(program) && process.argv[2] === 'test') process.env.CI ??= 'true';
  if (/\/vitest(\.mjs)?$/.test(program)) require('./vitest.cjs');
}
