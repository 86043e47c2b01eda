// Flattens models with the WebAssembly build of MiniZinc, whose npm package is the first argument.
// Reads {files: {path: text}, runs: [[argument, ...], ...]} and writes [{code, flatzinc, messages}, ...].
const fs = require("fs");
const path = require("path");

const dist = path.resolve(process.argv[2], "dist");
const worker = path.join(dist, "minizinc-worker.js");
const { files, runs } = JSON.parse(fs.readFileSync(0, "utf8"));
const results = [];
let send;
let messages = [];

// The package's Node entry point only starts a native binary, so we stand in for a browser.
new Function("addEventListener", "postMessage", "require", "__dirname", "__filename", fs.readFileSync(worker, "utf8"))(
  (_, listener) => (send = (data) => listener({ data })),
  receive,
  require,
  dist,
  worker,
);
send({ wasmURL: path.join(dist, "minizinc.wasm"), dataURL: path.join(dist, "minizinc.data") });

function receive(message) {
  if (message.type === "exit") {
    const text = [...messages, message.stdout, message.stderr, message.message].filter(Boolean).join("\n");
    results.push({ code: message.code, flatzinc: message.outputFiles?.out ?? null, messages: text });
    messages = [];
  } else if (message.type !== "ready") {
    messages.push(JSON.stringify(message));
  } else if (results.length < runs.length) {
    const args = [...runs[results.length], "--fzn", "out"];
    setImmediate(() => send({ files, args, outputFiles: ["out"] }));
  } else {
    process.stdout.write(JSON.stringify(results));
  }
}
