// All that commander uses of node:child_process, loaded when it is first called.
/** @param {string} command @param {string[]} args @param {import('node:child_process').SpawnOptions} options */
exports.spawn = (command, args, options) => require('node:child_process').spawn(command, args, options);
