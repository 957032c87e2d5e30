// A strict PLC on node-opcua. It takes one JSON order a line on stdin, and answers each on stdout.
import { createInterface } from "node:readline";
import opcua from "node-opcua";

const { DataType, StatusCodes, VariantArrayType } = opcua;
const [folder, port] = process.argv.slice(2);
const URI = "urn:peer:plc";
const answer = (value) => process.stdout.write(`@${JSON.stringify(value ?? null)}\n`);

const applications = new opcua.OPCUACertificateManager({ rootFolder: `${folder}/pki` });
const users = new opcua.OPCUACertificateManager({ rootFolder: `${folder}/users` });
let server;
let namespace;
let writes = [];

async function start({ shift = 0 }) {
  server = new opcua.OPCUAServer({
    port: Number(port),
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: applications,
    userCertificateManager: users,
    securityModes: [opcua.MessageSecurityMode.SignAndEncrypt, opcua.MessageSecurityMode.Sign],
    allowAnonymous: false,
    defaultSecureTokenLifetime: 3000,
    userManager: { isValidUser: (name, password) => name === "line" && password === "peer secret" },
    serverCapabilities: {
      maxSessions: 100,
      maxMonitoredItemsPerSubscription: 20,
      operationLimits: { maxMonitoredItemsPerCall: 10, maxNodesPerRead: 100, maxNodesPerWrite: 4, maxNodesPerBrowse: 100 },
    },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  for (let index = 0; index < shift; index++) space.registerNamespace(`urn:peer:before:${index}`);
  namespace = space.registerNamespace(URI);
  await build(space);
  server.on("request", (request) => {
    for (const each of request.nodesToWrite ?? [])
      writes.push({
        node: each.nodeId.value,
        range: each.indexRange.isEmpty() ? null : each.indexRange.toString(),
        stamped: Boolean(each.value.sourceTimestamp || each.value.serverTimestamp),
      });
  });
  await server.start();
}

async function build(space) {
  const plc = namespace.addObject({ browseName: "PLC", nodeId: "s=PLC", organizedBy: space.rootFolder.objects });
  const add = (name, dataType, value, more = {}, parent = plc) =>
    namespace
      .addVariable({ componentOf: parent, browseName: name, nodeId: `s=${name}`, dataType, minimumSamplingInterval: 0, ...more })
      .setValueFromSource(typeof value === "object" ? value : { dataType, value });
  add("Speed", "Float", 0);
  add("Count", "Int16", 0);
  add("Level", "Double", 5);
  add("Busy", "Boolean", true);
  add("Ready", "Boolean", false);
  add("Text", "String", "");
  add("Fixed", "Int32", 7, { accessLevel: "CurrentRead", userAccessLevel: "CurrentRead" });
  add("Delay", "Duration", { dataType: DataType.Double, value: 1500 });
  const array = { dataType: DataType.Int16, arrayType: VariantArrayType.Array, value: [10, 11, 12, 13] };
  add("Setpoints", "Int16", array, { valueRank: 1 });

  // A command word that the PLC takes and zeroes between two samples.
  namespace.addVariable({
    componentOf: plc,
    browseName: "Command",
    nodeId: "s=Command",
    dataType: "Int16",
    minimumSamplingInterval: 50,
    value: momentary(),
  });

  const many = namespace.addObject({ browseName: "Many", nodeId: "s=Many", componentOf: plc });
  for (let index = 0; index < 520; index++) add(`N${index}`, "Int32", index, {}, many);

  const structure = (name, fields) => {
    const type = namespace.createDataType({
      browseName: name,
      isAbstract: false,
      subtypeOf: space.findDataType("Structure"),
      partialDefinition: fields,
    });
    const encoding = namespace.addObject({
      browseName: { name: "Default Binary", namespaceIndex: 0 },
      typeDefinition: "DataTypeEncodingType",
      encodingOf: type,
    });
    return { type, encoding };
  };
  const field = (name, dataType, valueRank = -1) => ({ name, dataType: opcua.resolveNodeId(dataType), valueRank });
  const limits = structure("Limits", [field("Low", "Float"), field("High", "Float")]);
  const motor = structure("Motor", [
    field("Name", "String"),
    field("Steps", "Int16", 1),
    { name: "Limits", dataType: limits.type.nodeId, valueRank: -1 },
    field("On", "Boolean"),
  ]);
  space.$$extraDataTypeManager = undefined; // It was filled before these types existed.
  await opcua.ensureDatatypeExtracted(space);
  const value = space.constructExtensionObject(motor.type, {
    name: "Pump",
    steps: [1, 2, 3],
    limits: { low: 0.5, high: 9.5 },
    on: false,
  });
  add("Motor", motor.type.nodeId, { dataType: DataType.ExtensionObject, value });
}

function momentary() {
  let value = 0;
  return {
    get: () => new opcua.Variant({ dataType: DataType.Int16, value }),
    set(variant) {
      value = variant.value;
      setTimeout(() => {
        value = 0;
      }, 15);
      return StatusCodes.Good;
    },
  };
}

const variable = (name) => namespace.findNode(`s=${name}`);
const orders = {
  start,
  stop: () => server.shutdown(0),
  trust: ({ certificate, user }) => (user ? users : applications).trustCertificate(Buffer.from(certificate, "base64")),
  set({ values }) {
    for (const [name, value] of Object.entries(values)) {
      const dataType = variable(name).getBasicDataType();
      if (value === null) variable(name).setValueFromSource({ dataType: DataType.Null }, StatusCodes.BadSensorFailure);
      else variable(name).setValueFromSource({ dataType, value });
    }
  },
  get({ name }) {
    const { value } = variable(name).readValue().value;
    return JSON.parse(JSON.stringify(value, (_, each) => (ArrayBuffer.isView(each) ? [...each] : each)));
  },
  writes() {
    const seen = writes;
    writes = [];
    return seen;
  },
  sessions: () => server.currentSessionCount,
  // The session stays, and its publish requests are never answered again.
  muteSubscriptions() {
    for (const session of Object.values(server.engine._sessions))
      for (const subscription of session.publishEngine.subscriptions) subscription._stop_timer();
  },
};

await Promise.all([applications.initialize(), users.initialize()]);
for await (const line of createInterface({ input: process.stdin })) {
  const order = JSON.parse(line);
  answer(await orders[order.do](order));
}
process.exit(0);
