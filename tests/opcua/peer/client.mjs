// A SCADA client on node-opcua. It takes one JSON order a line on stdin, and answers each on stdout.
import { createInterface } from "node:readline";
import opcua from "node-opcua";

const { AttributeIds, DataType } = opcua;
const certificates = new opcua.OPCUACertificateManager({
  rootFolder: process.argv[2],
  automaticallyAcceptUnknownCertificate: true,
});
let client;
let session;
let namespace;
let heard = {};

const node = (name) => `ns=${namespace};s=${name}`;
const shown = ({ statusCode, value }) => [statusCode.name, value.dataType === DataType.Int64 ? value.value[1] : value.value];

const orders = {
  async connect({ address, userName, password }) {
    await client?.disconnect();
    client = opcua.OPCUAClient.create({
      clientCertificateManager: certificates,
      securityMode: "SignAndEncrypt",
      securityPolicy: "Basic256Sha256",
      connectionStrategy: { maxRetry: 0 },
    });
    await client.connect(address);
    session = await client.createSession(userName ? { type: opcua.UserTokenType.UserName, userName, password } : undefined);
    namespace = (await session.readNamespaceArray()).indexOf("urn:phaseline");
    return "connected";
  },
  async browse({ name }) {
    const { references } = await session.browse({ nodeId: name ? node(name) : "i=85", referenceTypeId: "HierarchicalReferences", includeSubtypes: true, resultMask: 63 });
    return references.map((each) => each.browseName.name);
  },
  read: async ({ name }) => shown(await session.read({ nodeId: node(name), attributeId: AttributeIds.Value })),
  async write({ values }) {
    const writes = values.map(([name, dataType, value]) => ({ nodeId: node(name), attributeId: AttributeIds.Value, value: { value: { dataType, value } } }));
    return (await session.write(writes)).map((status) => status.name);
  },
  async call({ name, method, inputs = [] }) {
    const methodId = node(`Methods/${method}`);
    const { inputArguments } = await session.getArgumentDefinition(opcua.coerceNodeId(methodId));
    const result = await session.call({
      objectId: node(name),
      methodId,
      inputArguments: inputs.map((value, index) => ({ dataType: inputArguments[index].dataType.value, value })),
    });
    return [result.statusCode.name, ...result.outputArguments.map((each) => each.value)];
  },
  async watch({ name }) {
    const subscription = await session.createSubscription2({ requestedPublishingInterval: 50, publishingEnabled: true });
    const item = await subscription.monitor({ nodeId: node(name), attributeId: AttributeIds.Value }, { queueSize: 50 }, opcua.TimestampsToReturn.Both);
    heard = { ...heard, [name]: [] };
    item.on("changed", (value) => heard[name].push(shown(value)[1]));
  },
  heard: ({ name }) => heard[name],
};

await certificates.initialize();
for await (const line of createInterface({ input: process.stdin })) {
  const order = JSON.parse(line);
  let answer;
  try {
    answer = await orders[order.do](order);
  } catch (failure) {
    answer = `failed: ${failure.message}`;
  }
  process.stdout.write(`@${JSON.stringify(answer ?? null)}\n`);
}
process.exit(0);
