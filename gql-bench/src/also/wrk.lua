-- Posts the body given as the first argument, and ends with one line of JSON.
function init(args)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  wrk.body = args[1]
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"rate":%f,"p99_micros":%f,"bytes_each":%f,"failures":%d}',
    summary.requests / summary.duration * 1e6,
    latency:percentile(99),
    summary.bytes / math.max(summary.requests, 1),
    errors.connect + errors.read + errors.write + errors.status + errors.timeout
  ))
end
