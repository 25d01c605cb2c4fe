// Records Mocha's results from the events of its runner, whatever the reporter, and in each parallel worker.
'use strict';
const EventEmitter = require('events');
const { NESTED, describe, failure, open, quietly, root } = require('./record.cjs');

const ids = new Map();
const failed = new Set();
let write;

function note(runnable, names, ...result) {
  // A retry is a copy of its test.
  const original = runnable.retriedTest?.() ?? runnable;
  if (!ids.has(original)) ids.set(original, ids.size);
  if (!failed.has(original)) write(ids.get(original), runnable.file ?? root, names, ...result);
  if (result[1] !== undefined) failed.add(original);
}

function observe(runner, event, runnable, error) {
  const test = (...result) => note(runnable, runnable.titlePath(), ...result);
  if (event === 'start') {
    write ??= open('mocha');
    process.env[NESTED] = '1';
    const pattern = runner._grep ?? /(?:)/;
    runner.suite.eachTest((one) => {
      if ((one.fullTitle().search(pattern) >= 0) !== Boolean(runner._invert)) note(one, one.titlePath(), 'not_run');
    });
  } else if (event === 'test') {
    test('crashed');
  } else if (event === 'pass') {
    test('passed');
  } else if (event === 'pending') {
    test('skipped');
  } else if ((event === 'fail' || event === 'retry') && runnable.type === 'test') {
    test(...failure(error, runnable.file));
  } else if (event === 'fail') {
    // A hook that runs for each test is part of that test. Any other keeps its whole group from running.
    const current = /^"(before|after) each"/.test(runnable.title) && runnable.ctx?.currentTest;
    if (current) note(current, current.titlePath(), ...failure(error, current.file));
    else note(runnable, runnable.parent?.titlePath() ?? [], 'not_loaded', describe(error));
  }
}

// Mocha has been CommonJS and ES modules, so its class is found by its first event and not by its file.
const { emit } = EventEmitter.prototype;
EventEmitter.prototype.emit = function (event) {
  if (event !== 'start' || this.constructor?.name !== 'Runner' || !this.suite?.eachTest) {
    return emit.apply(this, arguments);
  }
  EventEmitter.prototype.emit = emit;
  this.constructor.prototype.emit = function (...details) {
    quietly(() => observe(this, ...details));
    return emit.apply(this, details);
  };
  return this.emit(...arguments);
};
