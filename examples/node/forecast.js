// Forecast the next second with the exported general-2.
//
//     hmp export general-2 --out general-2.onnx
//     npm install
//     node forecast.js general-2.onnx poses.json
//
// poses.json holds poses at 24 Hz with y up, in any unit and anywhere in the room. A pose is the
// [x, y, z] of the left and right shoulder, elbow, wrist, hip, knee and ankle, and then the head.
import { readFileSync } from "node:fs";
import * as ort from "onnxruntime-web";

const FRAMES = 17, JOINTS = 13;

const inRows = (values, width) =>
  Array.from({ length: values.length / width }, (_, n) => Array.from(values.slice(n * width, (n + 1) * width)));

// Takes seven poses or more. Gives 24 poses, and a radius for each joint in each.
async function forecast(session, poses) {
  const recent = poses.slice(-FRAMES);
  const filled = [...Array(FRAMES - recent.length).fill(recent[0]), ...recent];
  const history = new ort.Tensor("float32", filled.flat(2), [1, FRAMES, JOINTS, 3]);
  const { forecast, radius } = await session.run({ history });
  return { poses: inRows(inRows(forecast.data, 3), JOINTS), radius: inRows(radius.data, JOINTS) };
}

const [model, file] = process.argv.slice(2);
ort.env.wasm.numThreads = 1;
const session = await ort.InferenceSession.create(readFileSync(model));
console.log(JSON.stringify(await forecast(session, JSON.parse(readFileSync(file, "utf8")))));
