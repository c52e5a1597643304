// Runs the package under Pyodide, away from the page, so that the controls never freeze.

import { loadPyodide } from "./runtime/pyodide.mjs";

const here = (name) => new URL(name, import.meta.url).href;

async function file(name) {
  const response = await fetch(here(name));
  if (!response.ok) throw new Error(`${name} is missing from this site`);
  return response;
}

async function start() {
  const wheels = await (await file("runtime/wheels.json")).json();
  const pyodide = await loadPyodide({ packages: wheels.map((name) => here(`runtime/${name}`)) });
  pyodide.unpackArchive(await (await file("runtime/lapspec_exact.zip")).arrayBuffer(), "zip");
  pyodide.runPython(await (await file("playground.py")).text());
  return pyodide.globals.get("answer");
}

const started = start();

onmessage = async ({ data: { task, state } }) => {
  try {
    const answer = await started;
    postMessage({ begun: true });
    postMessage(JSON.parse(answer(task, JSON.stringify(state))));
  } catch (error) {
    console.error(error);
    postMessage({ error: `Python failed with ${error.message.trim().split("\n").at(-1)}` });
  }
};
