// Drawing on a canvas: a trace, a spectrum, a map.
const RED = "#c0392b";
const BLUE = "#0b62a4";

// A clean context, in CSS pixels and as sharp as the screen allows.
function surface(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  return { pen, width, height };
}

function line(pen, points, colour, thickness = 1) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  [pen.strokeStyle, pen.lineWidth] = [colour, thickness];
  pen.stroke();
}

function write(pen, text, x, y, colour = "#59626d", align = "left") {
  [pen.fillStyle, pen.textAlign] = [colour, align];
  pen.fillText(text, x, y);
}

// Each curve is [hertz, decimal logarithms of the power].
function drawSpectra(canvas, curves, colours) {
  const { pen, width, height } = surface(canvas);
  const last = Math.max(...curves.flatMap(([hertz]) => hertz));
  const top = Math.ceil(Math.max(...curves.flatMap(([, logs]) => logs)));
  const bottom = Math.max(top - 6, Math.floor(Math.min(...curves.flatMap(([, logs]) => logs))));
  if (!(top > bottom)) return;
  const x = (hertz) => 42 + ((width - 62) * hertz) / last;
  const y = (log) => 6 + ((height - 22) * (top - Math.max(log, bottom))) / (top - bottom);
  for (let log = top; log >= bottom; log -= height < 100 ? 2 : 1) {
    line(pen, [[x(0), y(log)], [x(last), y(log)]], "#e6e9ec");
    write(pen, String(Number(`1e${log}`)), 38, y(log) + 4, undefined, "right");
  }
  for (let hertz = 0; hertz <= last; hertz += width < 300 || last > 60 ? 20 : 10) {
    write(pen, `${hertz} Hz`, x(hertz), height - 2, undefined, "center");
  }
  curves.forEach(([hertz, logs], at) => {
    line(pen, hertz.map((f, k) => [x(f), y(logs[k])]), colours[at], 1.3);
  });
  write(pen, "µV²/Hz", width - 2, 14, undefined, "right");
}

// Between the electrodes, each weighs by the inverse fourth power of its distance.
function drawMap(canvas, weights) {
  const { pen, width, height } = surface(canvas);
  const [radius, middle] = [0.44 * height, [width / 2, height / 2 + 2]];
  const sites = Object.entries(data.places).filter(([name]) => Object.hasOwn(weights, name));
  if (sites.length < 4) return write(pen, "no positions", 4, height / 2);
  for (let right = -1; right <= 1; right += 2 / radius) {
    for (let front = -1; front <= 1; front += 2 / radius) {
      if (Math.hypot(right, front) > 1) continue;
      let [sum, total] = [0, 0];
      for (const [name, [x, y]] of sites) {
        const nearness = 1 / ((right - x) ** 2 + (front - y) ** 2 + 0.02) ** 2;
        sum += (nearness * weights[name]) / 1000;
        total += nearness;
      }
      const [hue, size] = [sum > 0 ? 5 : 210, Math.abs(sum / total)];
      pen.fillStyle = `hsl(${hue} 70% ${100 - 58 * size}%)`;
      pen.fillRect(middle[0] + radius * right - 1, middle[1] - radius * front - 1, 2.5, 2.5);
    }
  }
  pen.beginPath();
  pen.arc(...middle, radius, 0, 2 * Math.PI);
  pen.stroke();
  const nose = [[-5, 0], [0, -6], [5, 0]];
  line(pen, nose.map(([x, y]) => [middle[0] + x, middle[1] - radius + y]), "black");
}
