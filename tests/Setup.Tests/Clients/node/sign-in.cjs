// Has the SDK sign in as a desktop app would: it meets a 401, registers, shows a page, and waits on loopback for the browser.
const { once } = require("node:events");
const { createServer } = require("node:http");

exports.signIn = async (sdk, url, showPage) => {
  const callback = createServer((_, response) => response.setHeader("Connection", "close").end("Signed in."));
  await once(callback.listen(0, "127.0.0.1"), "listening");
  const redirectUrl = `http://127.0.0.1:${callback.address().port}/callback`;
  const returned = once(callback, "request");

  const kept = {};
  const authProvider = {
    redirectUrl,
    clientMetadata: { client_name: "TypeScript SDK", redirect_uris: [redirectUrl], token_endpoint_auth_method: "client_secret_post" },
    clientInformation: () => kept.client,
    saveClientInformation: (client) => void (kept.client = client),
    tokens: () => kept.tokens,
    saveTokens: (tokens) => void (kept.tokens = tokens),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier) => void (kept.verifier = verifier),
    redirectToAuthorization: (page) => showPage(page.href),
  };

  const transport = new sdk.StreamableHTTPClientTransport(new URL(url), { authProvider });
  const refusal = await sdk.newClient().connect(transport).catch((error) => error);
  if (!kept.verifier) throw refusal ?? new Error("It got in without signing in.");

  const [request] = await returned;
  const answer = new URL(request.url, redirectUrl).searchParams;
  await transport.finishAuth(answer.get("code"), answer.get("iss"));
  callback.close().unref();
  return authProvider;
};
