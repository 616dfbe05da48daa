const MAX_LINES = 500;
const byId = (id) => document.getElementById(id);

/** The rooms that this tab is in, by name. They are joined again after a reconnection or a reload. */
const rooms = new Map();
const emptyRoom = (nick) => ({ nick, lines: [], members: [], node: "", unread: 0 });
const saved = JSON.parse(sessionStorage.getItem("chat")) ?? { rooms: [] };
for (const [name, nick] of saved.rooms) rooms.set(name, emptyRoom(nick));
let current = saved.current;
let chosenNick;
let socket;
let errorTimer;

/** Strings given to `append` become text nodes, so nothing that a user wrote is ever read as markup. */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function nickElement(tag, nick) {
  const made = element(tag, "nick", nick);
  const hue = [...nick].reduce((sum, letter) => (sum * 47 + letter.codePointAt(0)) % 360, 0);
  made.style.setProperty("--hue", hue);
  return made;
}

function lineElement({ nick, text }) {
  const className = nick === rooms.get(current).nick ? "line own" : "line";
  return element("div", className, nickElement("b", nick), element("p", "text", text));
}

function drawRooms() {
  const items = [...rooms].map(([name, { unread }]) => {
    const button = element("button", "", element("span", "name", name));
    if (unread > 0) button.append(element("span", "unread", String(unread)));
    button.ariaCurrent = String(name === current);
    button.onclick = () => show(name);
    return element("li", "", button);
  });
  byId("rooms").replaceChildren(...items);
}

function drawPresence({ members, node }) {
  byId("members").replaceChildren(...members.map((nick) => nickElement("li", nick)));
  byId("node").textContent = node && `hosted on ${node}`;
}

function show(name) {
  current = name;
  const room = rooms.get(name);
  const nicks = [...rooms].map(([name, { nick }]) => [name, nick]);
  sessionStorage.setItem("chat", JSON.stringify({ current, rooms: nicks }));
  byId("welcome").hidden = room !== undefined;
  byId("current").hidden = room === undefined;
  if (room !== undefined) {
    room.unread = 0;
    byId("title").textContent = name;
    byId("lines").replaceChildren(...room.lines.map(lineElement));
    byId("lines").scrollTop = byId("lines").scrollHeight;
    drawPresence(room);
  }
  drawRooms();
}

function addLine(line) {
  const lines = byId("lines");
  const following = lines.scrollHeight - lines.scrollTop - lines.clientHeight < 40;
  lines.append(lineElement(line));
  if (lines.children.length > MAX_LINES) lines.firstChild.remove();
  if (following) lines.scrollTop = lines.scrollHeight;
}

/** Rooms that were asked for again by `connect`, whose `joined` must not change the room on show. */
const rejoining = new Set();

const handlers = {
  joined({ room: name, history, members, node }) {
    const again = rejoining.delete(name);
    if (again && !rooms.has(name)) return;
    const room = again ? rooms.get(name) : emptyRoom(chosenNick);
    rooms.set(name, Object.assign(room, { lines: history, members, node }));
    show(again ? current : name);
    if (!again) byId("text").focus();
  },
  message(line) {
    const room = rooms.get(line.room);
    if (room === undefined) return;
    room.lines = [...room.lines.slice(1 - MAX_LINES), line];
    if (line.room === current) return addLine(line);
    room.unread++;
    drawRooms();
  },
  presence({ room: name, members, node }) {
    const room = Object.assign(rooms.get(name) ?? {}, { members, node });
    if (name === current) drawPresence(room);
  },
  error({ code, message }) {
    Object.assign(byId("error"), { textContent: message, hidden: false });
    clearTimeout(errorTimer);
    errorTimer = setTimeout(() => byId("error").toggleAttribute("hidden", true), 6000);
    if (code === "UNAVAILABLE") for (const name of rejoining) join(name);
  },
};

function send(frame) {
  const open = socket.readyState === WebSocket.OPEN;
  if (open) socket.send(JSON.stringify(frame));
  else handlers.error({ message: "Not connected. Try again in a moment." });
  return open;
}

function join(name) {
  if (rooms.has(name)) send({ type: "join", room: name, nick: rooms.get(name).nick });
}

function connect(failures) {
  socket = new WebSocket(new URL("ws", location.href.replace(/^http/, "ws")));
  let next = failures + 1;
  socket.onopen = () => {
    next = 0;
    Object.assign(byId("state"), { textContent: "Connected", className: "connected" });
    rejoining.clear();
    for (const name of rooms.keys()) rejoining.add(name);
    for (const name of rejoining) join(name);
    drawStats();
  };
  socket.onmessage = ({ data }) => {
    const frame = JSON.parse(data);
    handlers[frame.type](frame);
  };
  socket.onclose = () => {
    Object.assign(byId("state"), { textContent: "Reconnecting", className: "" });
    setTimeout(() => connect(next), Math.min(250 * 2 ** next, 4000) * (0.5 + Math.random()));
  };
}

async function drawStats() {
  try {
    const figures = Object.entries(await (await fetch("stats")).json());
    const words = figures.map(([what, count]) => `${count} ${count === 1 ? what.slice(0, -1) : what}`);
    byId("stats").textContent = words.join(" · ");
  } catch {
    byId("stats").textContent = "";
  }
}

byId("join").onsubmit = (event) => {
  event.preventDefault();
  chosenNick = byId("nick").value.trim().normalize();
  if (send({ type: "join", room: byId("room").value, nick: chosenNick })) byId("room").value = "";
};

byId("say").onsubmit = (event) => {
  event.preventDefault();
  if (send({ type: "say", room: current, text: byId("text").value })) byId("text").value = "";
  byId("lines").scrollTop = byId("lines").scrollHeight;
};

byId("leave").onclick = () => {
  if (socket.readyState === WebSocket.OPEN) send({ type: "leave", room: current });
  rooms.delete(current);
  show([...rooms.keys()].at(-1));
};

byId("nick").value = rooms.get(current)?.nick ?? "";
byId("room").value = rooms.size === 0 ? "lobby" : "";
show(current);
connect(0);
setInterval(drawStats, 2000);
