// Records Jest's results through `handleTestEvent`, which is called in the process that runs the test. A reporter
// would learn of a test too late when it hangs.
'use strict';
const Module = require('module');
const { NESTED, describe, failure, open, quietly } = require('./record.cjs');

// Its one function runs one file, in an environment that it is given.
const ADAPTER = /jest-circus[^/]*\/(build\/)?runner(\.js)?$/;
let write;
let files = 0;

function follow(file) {
  const prefix = ++files;
  const ids = new Map();
  const failed = new Set();
  const names = (block) => (block.parent ? [...names(block.parent), block.name] : []);
  const note = (test, ...result) => {
    if (!ids.has(test)) ids.set(test, `${prefix}.${ids.size}`);
    // A failure stands, whatever a retry says.
    if (!failed.has(test)) write(ids.get(test), file, names(test), ...result);
  };
  const announce = (block) => (block.children ? block.children.forEach(announce) : note(block, 'not_run'));
  const whole = (...result) => write(prefix, file, [], ...result);
  const observe = ({ name, test }, state) => {
    if (name === 'run_start') {
      whole(null);
      announce(state.rootDescribeBlock);
    } else if (name === 'test_started' || name === 'test_fn_start') {
      // Of several at once, any could be the one that hangs.
      if (!test.concurrent && !test.failing) note(test, 'crashed');
    } else if (name === 'test_skip' || name === 'test_todo') {
      note(test, 'skipped');
    } else if (name === 'test_done' && test.errors.length === 0) {
      note(test, test.failing ? 'skipped' : 'passed');
    } else if (name === 'test_done') {
      const [first] = test.errors;
      note(test, ...failure(Array.isArray(first) ? (first[0] ?? first[1]) : first, file));
      failed.add(test);
    }
  };
  whole('not_loaded', 'The file did not finish loading.');
  return { observe, whole };
}

function recorded(adapter) {
  return async (globalConfig, config, environment, runtime, file, ...rest) => {
    let run;
    quietly(() => {
      write ??= open('jest');
      run = follow(file);
      const own = environment.handleTestEvent;
      environment.handleTestEvent = (event, state) => {
        quietly(() => run.observe(event, state));
        return own?.call(environment, event, state);
      };
      environment.global.process.env[NESTED] = '1';
    });
    process.env[NESTED] = '1';
    try {
      const result = await adapter(globalConfig, config, environment, runtime, file, ...rest);
      if (result.testExecError) quietly(() => run.whole('not_loaded', describe(result.testExecError)));
      return result;
    } catch (error) {
      quietly(() => run.whole('not_loaded', describe(error)));
      throw error;
    } finally {
      delete process.env[NESTED];
    }
  };
}

const load = Module._load;
Module._load = function (request) {
  const loaded = load.apply(this, arguments);
  if (typeof request !== 'string' || !ADAPTER.test(request)) return loaded;
  if (typeof loaded === 'function') return recorded(loaded);
  return typeof loaded?.default === 'function' ? { __esModule: true, default: recorded(loaded.default) } : loaded;
};
