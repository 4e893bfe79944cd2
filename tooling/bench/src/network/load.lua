-- For wrk. Sends requests for many different targets, as many in each write as its first argument
-- says. A second is the Connection field.
local batches = {}
local count = 0

function init(args)
  wrk.headers["Connection"] = args[2]
  for batch = 1, 64 do
    local requests = {}
    for index = 1, tonumber(args[1]) do
      requests[index] = wrk.format(nil, "/?n=" .. (batch * 997 + index))
    end
    batches[batch] = table.concat(requests)
  end
end

function request()
  count = count + 1
  return batches[count % #batches + 1]
end
