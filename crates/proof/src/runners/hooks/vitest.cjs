// Records Vitest's results, as a reporter that is added to its command line.
//
// Workers report late, so the last test known to have started need not be the one that hangs. A test is therefore
// never recorded as crashed: it stays as not run.
'use strict';
const { join } = require('path');
const { NESTED, describe, failure, open, quietly } = require('./record.cjs');

function judge({ type, mode, fails, result }, file) {
  const error = result?.errors?.[0];
  if (type === 'suite') return error && result.state === 'fail' ? ['not_loaded', describe(error)] : [null];
  // A test that passes on a retry keeps its errors.
  if (error && !(fails && result.state === 'pass')) return failure(error, file);
  if (result?.state === 'pass') return [fails ? 'skipped' : 'passed'];
  const skipped = [mode, result?.state].some((state) => state === 'skip' || state === 'todo');
  return skipped ? ['skipped', result?.note] : ['not_run'];
}

class Recorder {
  written = new Map();

  onInit(vitest) {
    this.vitest = vitest;
    process.env[NESTED] = '1';
    quietly(() => (this.write = open('vitest')));
  }

  // Versions differ in which of these they call.
  onCollected(files) {
    this.record(() => files);
  }
  onTaskUpdate(packs) {
    this.record(() => packs.map(([id]) => this.vitest.state.idMap.get(id)), false);
  }
  onFinished() {
    this.record(() => this.vitest.state.getFiles());
  }
  onTestRunEnd() {
    this.onFinished();
  }

  record(tasks, deep = true) {
    // Older versions wrap a file in a group with no name.
    const names = (task) => (!task || task.filepath ? [] : [...names(task.suite), task.name].filter(Boolean));
    const visit = (task) => {
      const file = task.filepath ?? task.file.filepath;
      const result = judge(task, file);
      if (this.written.get(task.id) !== result[0]) this.write(task.id, file, names(task), ...result);
      this.written.set(task.id, result[0]);
      if (deep) task.tasks?.forEach(visit);
    };
    quietly(() => tasks().filter(Boolean).forEach(visit));
  }
}

const options = process.argv.slice(2);
if (!['list', 'init', 'bench'].includes(options[0])) {
  globalThis[Symbol.for('darn.vitest')] = Recorder;
  const own = options.some((option) => option.startsWith('--reporter')) ? [] : ['--reporter=default'];
  // Older versions go on to watch for changes even without a terminal.
  if (options[0] !== 'run' && !options.includes('--run')) own.push('--run');
  const end = process.argv.includes('--') ? process.argv.indexOf('--') : process.argv.length;
  process.argv.splice(end, 0, ...own, `--reporter=${join(__dirname, 'vitest-reporter.mjs')}`);
}
