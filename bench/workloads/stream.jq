select(.status >= 400 or .millis >= 900)
| {id, request: "\(.method) \(.path)", size: (.bytes.in + .bytes.out), slow: (.millis >= 900)}
