/**
 * Model-labelled samples in the shapes that real APIs use, one to a line. In `secret`, what stands between « and »
 * must not show. A `harmless` line must not change. Every value is made up, and ¦ is dropped when the table is read,
 * so that no scanner finds a token in this file.
 */
const FAKE = 'Fk3x9Qz7Lm2Vb8Nc4Rt6Yw1Hs5Jd0PgAa7Bb';
const rows = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.replaceAll('¦', '').replaceAll('§', FAKE).replaceAll('↵', '\r\n'));

export const secret = {
  url: rows(`
https://app.test/callback?code=«abc»&state=xyz1
https://app.test/done?code=«4%2F0Ab§»&scope=email
https://app.test/#access_token=«§»&token_type=bearer
https://app.test/#id_token=«ey¦JhbGciOiJub25lIn0.ey¦JzdWIiOiJmYWtlIn0.§»
https://idp.test/token?client_id=web&client_secret=«shh»
https://sp.test/acs?SAMLResponse=«PHNhbWxw%2B§»&RelayState=home
https://sp.test/acs?SAMLart=«AAQAA§»
https://app.test/login?ticket=«ST-1856339-aA5Yuvrxzpv8Tau1cYQ7»
https://b.s3.test/a.png?X-Amz-Expires=60&X-Amz-Signature=«9f86d081884c7d659a2f»
https://b.s3.test/a.png?X-Amz-Security-Token=«§»
https://b.s3.test/a.png?X-Amz-Credential=«AK¦IAFAKEFAKEFAKEFAKE»%2F20240101%2Fs3
https://a.blob.test/c/b?sv=2022-11-02&sp=r&sig=«§%3D»
https://storage.test/o?X-Goog-Signature=«5e884898da28047151d0»
https://cdn.test/v.mp4?Expires=1700000000&Signature=«§~_»&Key-Pair-Id=K2
https://maps.test/js?key=«AI¦za§»
https://api.test/v1?key=«0a1b2c3d4e5f60718293a4b5c6d7e8f9»
https://api.test/v1?apikey=«demo»
https://ada:«hunter2»@db.test/main
https://app.test/unlock?pin=«482»
https://app.test/2fa?code=«482913»
https://app.test/a;jsessionid=«A1B2C3»?x=1
https://app.test/?PHPSESSID=«abcdef»
https://app.test/reset?reset_password_token=«§»
https://app.test/login?next=%2Fcb%3Ftoken%3D«abc9»
https://hooks.sl¦ack.com/services/T000/B000/«§»
wss://rt.test/socket?auth=«§»
https://api.telegram.test/bot«123456789:A¦A§»/getMe
https://app.test/__/auth/action?mode=resetPassword&oobCode=«§»
https://db.test/rest/v1/items?select=*&access-key=«§»
https://git.test/api/v4/projects?private_token=«§»
https://meet.test/j/8812345678?pwd=«§.1»
redis://:«hunter2»@cache.test:6379/0
https://fn.test/api/run?code=«§==»
https://app.test/invite?invitation_token=«§»
https://graph.test/me?fields=id&access_token=«EAAB§»
amqps://svc:«p%40ss9»@mq.test/vhost
https://app.test/magic?email=a%40b.test&otp=«771204»
https://cdn.test/a.m3u8?hdnts=exp=1700000000~acl=/*~hmac=«9f86d081884c7d65»
https://app.test/#/reset?token=«§»`),
  body: rows(`
grant_type=authorization_code&code=«abc»&redirect_uri=x
grant_type=refresh_token&refresh_token=«1%2F%2F§»
client_id=web&code_verifier=«§»
csrfmiddlewaretoken=«§»&username=ada
authenticity_token=«§»&commit=Save
user%5Bemail%5D=a&user%5Bpassword%5D=«open+sesame»
card[number]=«4242424242424242»&card[exp_month]=4
{"access_token":"«§»","expires_in":3600}
{"name":"password","value":"«hunter2»"}
[{"value":"«hunter2»","name":"api_key"}]
{"pin":«4821»}
{"otp":"«0042»"}
{"id":"pi_1","client_secret":"«pi_3Fake0Fake_sec¦ret_§»"}
{"note":"use «sk¦_live_§» for now"}
{"value":"«gh¦p_§»"}
{"bot":"«xo¦xb-1111-2222-§»"}
{"Credentials":{"SecretAccessKey":"«§»"}}
{"query":"mutation","variables":{"input":{"newPassword":"«open sesame»"}}}
{"pem":"-----BEGIN PRIV¦ATE KEY-----\\n«§»\\n-----END PRIV¦ATE KEY-----\\n"}
{"session":{"user":"ada","token":"«abc9»"}}
{"recovery_codes":["«aaaa-bbbb»","«cccc-dddd»"]}
--b↵Content-Disposition: form-data; name="secret"↵↵«first line»↵«second line»↵--b--
--b↵Content-Disposition: form-data; name="password"↵Content-Type: text/plain↵↵«hunter2»↵--b--
<Login><wsse:Password Type="t">«hunter2»</wsse:Password></Login>
<SessionToken>«§»</SessionToken>
{"user":{"email":"ada@example.test","password_confirmation":"«hunter2»"}}
{"AuthParameters":{"USERNAME":"ada","SECRET_HASH":"«§=»"}}
{"connection":"Server=db;User Id=sa;Password=«hunter2»;Encrypt=true"}
{"headers":[["Authorization","Basic «YWRhOmZha2U=»"]]}
{"mnemonic":"«abandon ability able about above absent»"}
<add key="ApiSecret" value="«abc9def8»"/>
{"message":"login failed for password=«hunter2»"}
{"session":{"user":"ada","id":"«§»"}}
{"auth":["«abc-9def»"]}
{"idToken":"«§»","localId":"u1"}
{"auths":{"reg.test":{"auth":"«YWRhOmZha2U=»"}}}
{"type":"connection_init","payload":{"headers":{"x-hasura-admin-secret":"«shh9»"}}}
{"env":[{"key":"DATABASE_PASSWORD","value":"«hunter2»"}]}
j_username=ada&j_password=«hunter2»
{"query":"mutation { login(email: \\"a\\", password: \\"«hunter2»\\") { id } }"}
{"security_answer":"«fluffy»"}`),
  header: rows(`
authorization: Basic «YWRhOmZha2U=»
authorization: token «§»
proxy-authorization: Negotiate «§»
cookie: sid=«abc9»; theme=«dark»
set-cookie: sid=«abc9»; HttpOnly
x-api-key: «demo»
x-csrf-token: «§»
ocp-apim-subscription-key: «§»
x-hub-signature-256: sha256=«9f86d081»
location: /cb?code=«abc»&state=xyz1
x-amz-security-token: «§»
x-auth: «§»
x-session-id: «§»
private-token: «§»
x-goog-api-key: «§»
x-shopify-access-token: «§»`),
  log: rows(`
password: «hunter2»
login failed, password: «x9» for ada
Authorization: Basic «YWRhOmZha2U=»
sending Authorization: Bearer «abc»
Cookie: sid=«abc9»; csrftoken=«def8»
Set-Cookie: _app=«abc9»; Path=/
token=«abc9» user=ada
DB_PASSWORD=«hunter2»
config {apiKey: '«demo1»', retries: 3}
const accessToken = "«abc9»";
window.csrf_token='«abc9»'
localStorage.setItem('token', '«abc9»')
using «sk¦-proj-§»
PIN: «4821»
-----BEGIN RSA PRIV¦ATE KEY-----↵«§»↵«Zm9vYmFy»↵-----END RSA PRIV¦ATE KEY-----
connecting to postgres://app:«hunter2»@db.test/main
curl -u ada:«hunter2» https://api.test/
running deploy --token «§» --verbose
X-Api-Key: «§»
export AWS_SECRET_ACCESS_KEY=«§»
{"level":"info","req":{"headers":{"cookie":"sid=«abc9def8»"}}}
client_secret => «§»`),
};

export const harmless = {
  url: rows(`
https://jira.test/browse?key=PROJ-12&code=US
https://shop.test/cart?code=SUMMER20
https://shop.test/?country_code=DE&currency_code=EUR
https://app.test/i18n?key=checkout.button.label
https://app.test/files?key=uploads%2F2024%2Freport.pdf
https://app.test/error?code=404
https://app.test/error?code=access_denied
https://help.test/agent?ticket=48213
https://help.test/agent?ticket_id=48213
https://help.test/agent?ticket=INC0012345
https://api.test/list?pageToken=§
https://api.test/list?next_token=§
https://graph.test/users?$skiptoken=§
https://b.s3.test/?list-type=2&continuation-token=§
https://api.test/list?cursor=§&limit=20
https://api.test/v1/charges?starting_after=ch_3Fake0Fake
https://idp.test/authorize?response_type=code&client_id=web&code_challenge_method=S256
https://llm.test/run?max_tokens=4096
https://conf.test/agenda?session=keynote
https://app.test/search?keyword=password&author=ada
https://app.test/?sort_key=created_at
https://app.test/settings?auth=true
https://dex.test/swap?token_symbol=ETH
https://git.test/commit?sha=9f86d081884c7d659a2feaa0c55ad015
https://air.test/book?passengers=2&code=LHR
https://app.test/lang?code=en-GB
https://shop.test/p?sku=AB12CD34&color_code=ff00aa
https://air.test/status?flight_code=BA2490
https://docs.test/guide#api-key
https://app.test/board?key=2024-W07
https://maps.test/?pin=dropped&zoom=12
https://app.test/search?q=token%3A+expired
https://cms.test/api?key=hero_v2_1920x1080
https://shop.test/track?order_code=A7K29QX4
https://app.test/docs?key=getting-started
https://app.test/login?error=invalid_token&error_description=expired
https://video.test/watch?v=dQw4w9WgXcQ&t=42
https://app.test/list?sortKey=updatedAt&pageKey=3
https://app.test/report?session_count=12
https://app.test/login?auth=google`),
  body: rows(`
{"key":"row-1","error":{"code":"NOT_FOUND"},"total_tokens":1532,"ticket":{"subject":"Printer"}}
{"usage":{"prompt_tokens":1200,"completion_tokens":3400,"prompt_tokens_details":{"cached_tokens":1024}}}
{"token_type":"Bearer","expires_in":3600}
{"token_endpoint":"https://idp.test/token","authorization_endpoint":"https://idp.test/authorize"}
{"token_endpoint_auth_methods_supported":["client_secret_basic"]}
{"error":{"code":"card_declined","decline_code":"insufficient_funds"}}
{"jsonrpc":"2.0","error":{"code":-32601}}
{"errors":[{"extensions":{"code":"UNAUTHENTICATED"}}]}
{"pageInfo":{"endCursor":"§","hasNextPage":true}}
{"nextPageToken":"§"}
{"issues":[{"key":"OPS-4821","fields":{"project":{"key":"OPS"}}}]}
{"ticket":{"id":35436,"status":"open","tags":["vip"]}}
{"license":{"key":"apache-2.0"}}
{"name":"email","value":"ada@example.test"}
{"has_password":true,"password_changed_at":"2024-01-01"}
{"session":{"title":"Opening talk","room":"A"}}
{"signature":"Kind regards, Ada"}
{"code":"const a = 1;"}
{"credentials":"include","mode":"cors"}
{"tokenizer":"cl100k_base","secretary":"Ada"}
{"idempotency_key":"§"}
<Error><Code>NoSuchKey</Code><Key>photos/cat.jpg</Key></Error>
--b↵Content-Disposition: form-data; name="key"↵↵uploads/cat.jpg↵--b--
product%5Bcode%5D=SKU-1042&commit=Save
{"code":"ERR_CONNECTION_REFUSED","key":"ArrowDown"}
{"usage":{"input_tokens":25,"cache_read_input_tokens":0,"tokens_per_second":81.25}}
{"token":{"symbol":"USDC","decimals":6,"name":"USD Coin"}}
{"errors":{"password":["is too short (minimum is 8 characters)"]}}
{"diagnosis":{"code":"E11.9","system":"icd-10"}}
{"secret_scanning":{"status":"enabled"}}
{"flags":[{"key":"new-checkout-2024q3","on":true}]}
{"cookie_banner":"accepted","pinned":true}
{"maxOutputTokens":8192,"totalTokenCount":1532}
{"keys":[{"kty":"RSA","use":"sig","kid":"k1"}]}
{"code":"P2002","meta":{"target":["email"]}}
{"passwordPolicy":{"minLength":12}}
{"airport":{"code":"SFO"},"boarding_pass":"issued"}
{"key":"Ctrl+Shift+P","command":"palette"}`),
  header: rows(`
content-type: application/json; charset=utf-8
www-authenticate: Bearer realm="api", error="invalid_token"
access-control-allow-credentials: true
access-control-allow-headers: authorization, x-api-key
x-ratelimit-remaining-tokens: 149984
idempotency-key: §
x-request-id: §
x-error-code: RATE_LIMITED
link: <https://api.test/items?page=2>; rel="next"
etag: "9f86d081884c7d65"
x-cache-key: /assets/app.3f9a1c.js
vary: Authorization, Cookie
x-oauth-scopes: repo, user
x-content-type-options: nosniff
x-token-expires-in: 3600
surrogate-key: product-12 list`),
  log: rows(`
process ended with exit code=1
error.code: ECONNRESET
SyntaxError: Unexpected token: punc
password: required
token: undefined
Invalid token: expired
Authorization: missing
Bearer authentication failed
Cookies: accepted by the visitor
used total_tokens=1532 in 2s
Each child in a list should have a unique "key" prop.
pressed key: Enter
{code: 'E_TIMEOUT', key: 'row-7'}
ticket: SUP-1042 assigned
input.type = shown ? "password" : "text"
at refreshToken (http://app.test/auth/token.js:12:5)
Refreshing token: attempt 2 of 3
[auth] session: restored
TS2304 code: TS2304, tokens: 15320
Password reset email sent to ada@example.test
CSRF token mismatch for /orders
Uncaught SyntaxError: Unexpected token '<', "<!DOCTYPE "... is not valid JSON`),
};
