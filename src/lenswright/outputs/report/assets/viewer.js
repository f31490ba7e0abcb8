// The 3-D view and its controls. It follows solids.js in one script.

const VIEWS = { reset: [0.5, -1, 0.72], top: [0, -1e-4, 1], front: [0, -1, 0], side: [1, 0, 0] };
const MARGIN = 1.1;
const SCROLL_PAUSE_MS = 500;
const ROUGH_MS = 400;

const view = document.getElementById("view");
const canvas = view.querySelector("canvas");
const status = document.getElementById("view-status");
const explode = document.getElementById("explode");
const section = document.getElementById("section");

/** Each copy of the assembly: its object, its outer points, and its way out in the exploded view. */
async function loadCopies(data) {
  const ramp = data.ramp.map((color) => new THREE.Color(color));
  const solids = new Map();
  for (const [name, part] of Object.entries(data.parts)) solids.set(name, await solidOf(part, ramp));
  return data.copies.map(({ part, matrix, apart }) => {
    const placed = solids.get(part).clone();
    placed.applyMatrix4(new THREE.Matrix4().set(...matrix, 0, 0, 0, 1));
    return {
      part,
      object: new THREE.Group().add(placed),
      extremes: data.parts[part].extremes.map((p) => new THREE.Vector3(...p).applyMatrix4(placed.matrix)),
      apart: new THREE.Vector3(...apart),
    };
  });
}

/** The outer points of the copies, where they are now. */
function outerPoints(copies) {
  return copies.flatMap(({ extremes, object }) => extremes.map((p) => p.clone().add(object.position)));
}

/** Gives the memory of copies that are no longer shown back to the graphics card. */
function discard(copies) {
  for (const { object } of copies) {
    object.traverse((piece) => {
      piece.geometry?.dispose();
      piece.material?.dispose();
      if (piece.isInstancedMesh) piece.dispose();
    });
  }
}

function litCamera() {
  const camera = new THREE.OrthographicCamera(-1, 1, 1, -1);
  camera.up.set(0, 0, 1);
  const key = new THREE.DirectionalLight("#ffffff", 1.7);
  key.position.set(-0.5, 0.8, 1);
  return camera.add(key, key.target);
}

/** A wheel that is scrolling the page goes on doing so when the view passes under the pointer. */
function letScrollingPass() {
  let lastScroll = -Infinity;
  function onWheel(event) {
    if (event.target === canvas && event.timeStamp - lastScroll > SCROLL_PAUSE_MS) return;
    lastScroll = event.timeStamp;
    event.stopPropagation();
  }
  addEventListener("wheel", onWheel, { capture: true, passive: true });
}

/** Sets up the view, and returns the function that shows a scene in it. */
function start(context) {
  let [copies, size, newest, framed] = [[], 1, null, true];
  const renderer = new THREE.WebGLRenderer({ canvas, context });
  const camera = litCamera();
  const sky = new THREE.HemisphereLight("#ffffff", "#70767e", 1.6);
  sky.position.set(0, 0, 1);
  const scene = new THREE.Scene().add(camera, sky);
  const controls = new THREE.OrbitControls(camera, canvas);
  controls.zoomToCursor = true;
  controls.listenToKeyEvents(canvas);
  letScrollingPass();

  // Old copies go only after the new ones are drawn, so that their shaders are not compiled again.
  const replaced = [];
  let waiting = false;
  function draw() {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      renderer.render(scene, camera);
      discard(replaced.splice(0));
      view.dataset.frames = Number(view.dataset.frames ?? 0) + 1;
    });
  }

  /** Frame what is shown, seen from `direction`, or else from where the camera is. */
  function fit(direction = camera.position.clone().sub(controls.target)) {
    if (!copies.length) return draw();
    const shown = copies.filter((copy) => copy.object.visible);
    const points = outerPoints(shown.length ? shown : copies);
    camera.position.copy(direction);
    camera.lookAt(0, 0, 0);
    const toCamera = camera.quaternion.clone().invert();
    const seen = new THREE.Box3().setFromPoints(points.map((p) => p.applyQuaternion(toCamera)));
    const span = seen.getSize(new THREE.Vector3());
    seen.getCenter(controls.target).applyQuaternion(camera.quaternion);
    camera.position.setLength(5 * size).add(controls.target);
    camera.zoom = 2 / (MARGIN * Math.max(span.y, span.x / camera.right));
    camera.updateProjectionMatrix();
    controls.update();
    framed = true;
    draw();
  }

  function resize() {
    const [width, height] = [view.clientWidth, view.clientHeight];
    if (!width || !height) return;
    renderer.setPixelRatio(2);
    renderer.setSize(width, height, false);
    camera.right = width / height;
    camera.left = -camera.right;
    camera.updateProjectionMatrix();
    // Resizing clears the canvas, and a page that is being printed waits for no next frame.
    renderer.render(scene, camera);
  }

  /** One sample per pixel for a moment, which is much quicker without a graphics card. */
  let smoothing;
  function roughly() {
    renderer.setPixelRatio(1);
    clearTimeout(smoothing);
    smoothing = setTimeout(resize, ROUGH_MS);
  }

  function arrange() {
    for (const { object, apart } of copies) {
      object.position.copy(apart).multiplyScalar(Number(explode?.value ?? 0));
    }
    renderer.clippingPlanes = section.checked ? [new THREE.Plane(new THREE.Vector3(0, 1, 0))] : [];
    scene.traverse((object) => {
      if (object.name === "inside") object.visible = section.checked;
      if (object.isLineSegments) object.visible = !section.checked;
    });
    draw();
  }

  function chooseParts() {
    for (const box of document.querySelectorAll("[data-part]")) {
      for (const copy of copies) if (copy.part === box.dataset.part) copy.object.visible = box.checked;
    }
    draw();
  }

  controls.addEventListener("change", draw);
  canvas.addEventListener("wheel", () => (framed = false), { passive: true });
  section.addEventListener("change", arrange);
  explode?.addEventListener("input", () => (arrange(), fit()));
  for (const button of document.querySelectorAll("[data-view]")) {
    button.addEventListener("click", () => fit(new THREE.Vector3(...VIEWS[button.dataset.view])));
  }
  document.addEventListener("change", ({ target }) => target.dataset.part && chooseParts());
  camera.right = view.clientWidth / view.clientHeight || 1.5;
  camera.left = -camera.right;
  new ResizeObserver(resize).observe(view);

  // A later scene is seen from the same side, and from as near if the user has zoomed in.
  return async (data, afresh) => {
    newest = data;
    const loaded = data ? await loadCopies(data) : [];
    if (newest !== data) return;
    const [first, before] = [afresh || !copies.length, size];
    for (const copy of copies) replaced.push(copy), copy.object.removeFromParent();
    copies = loaded;
    for (const copy of copies) scene.add(copy.object);
    if (data) size = new THREE.Box3().setFromPoints(outerPoints(copies)).getSize(new THREE.Vector3()).length();
    [camera.near, camera.far] = [size, 9 * size];
    if (!first) roughly();
    arrange();
    chooseParts();
    if (first) fit(new THREE.Vector3(...VIEWS.reset));
    else if (framed || Math.abs(size / before - 1) > 0.3) fit();
    camera.updateProjectionMatrix();
    status.textContent = "No part meets this design.";
    status.hidden = copies.length > 0;
  };
}

/** Returns the function that shows the data of a scene, or nothing for null. */
function openViewer() {
  // The buffer is kept so that the view prints. Two samples per pixel each way smooth its edges.
  const context = canvas.getContext("webgl2", { antialias: false, preserveDrawingBuffer: true });
  if (!context) return async () => {};
  status.textContent = "Loading the 3-D view…";
  let show;
  return async (data, afresh = false) => {
    try {
      await (show ??= start(context))(data, afresh);
    } catch (error) {
      status.textContent = `This browser could not draw the 3-D view: ${error.message}`;
      status.hidden = false;
      throw error;
    }
  };
}
