package redishub

// All state is in the entries of one stream, so that Redis keeps or loses it as a whole. An entry has
// the log's name, the number of the entry before it, and the count of all bytes that came before it.
// Its own number is Redis's clock in microseconds: a counter would repeat itself after a restart from an old snapshot.
//
// Two more values are stored in the names of fields. The token of the append that made an entry follows
// "offset". The number of the latest entry that a retry has added follows "previous"; an entry without it
// counts as such an entry itself. Readers find the fields by position and expect exactly five, so instances with and
// without these values can share a stream.
//
// In both scripts, ARGV[1] is the name for a new log.

// prelude starts both scripts. It sets last to the newest entry, and starts a new log if the stream is empty.
const prelude = `
local key = KEYS[1]

local function digits(n) return string.format('%.0f', n) end

local function parse(raw)
	local f = raw[2]
	if f[1] ~= 'log' or #f ~= 10 then error('the stream has an entry that no hub has written') end
	local number = tonumber(string.match(raw[1], '%d+'))
	return {number = number, retried = tonumber(string.match(f[3], '%d+') or number),
		log = f[2], previous = f[4], offset = tonumber(f[6]), topic = f[8], frame = f[10]}
end

local function endOffset(entry) return entry.offset + #entry.topic + #entry.frame end

local function add(last, above, topic, frame, token, isRetry)
	local now = redis.call('TIME')
	local entry = {number = math.max(above + 1, now[1] * 1000000 + now[2]),
		log = last.log, offset = endOffset(last), topic = topic, frame = frame}
	entry.retried = isRetry and entry.number or last.retried
	redis.call('XADD', key, digits(entry.number) .. '-0', 'log', entry.log,
		'previous:' .. digits(entry.retried), digits(last.number),
		'offset' .. (token or ''), digits(entry.offset), 'topic', topic, 'frame', frame)
	return entry
end

local last = redis.call('XREVRANGE', key, '+', '-', 'COUNT', 1)[1]
last = last and parse(last) or add({log = ARGV[1], number = 0, retried = 0, offset = 0, topic = '', frame = ''}, 0, '', '')
`

// appendScript takes the topic, the frame, the bounds on entries and bytes, the token, the name and the
// number of a recent ID, and 1 for a retry or else 0. It replies with "added" or "uncertain", and the last ID.
const appendScript = prelude + `
local function answer(word) return {word, last.log .. '-' .. digits(last.number)} end

local token, recent, isRetry = ':' .. ARGV[6], tonumber(ARGV[8]), ARGV[9] == '1'
if ARGV[7] ~= last.log or recent > last.number then return answer('uncertain') end
if isRetry or last.retried > recent then
	local later = redis.call('XRANGE', key, digits(recent + 1), '+')
	for _, raw in ipairs(later) do
		if raw[2][5] == 'offset' .. token then return answer('added') end
	end
	if later[1] and tonumber(parse(later[1]).previous) ~= recent then return answer('uncertain') end
end

last = add(last, last.number, ARGV[2], ARGV[3], token, isRetry)
redis.call('XTRIM', key, 'MAXLEN', ARGV[4])
while true do
	local oldest = parse(redis.call('XRANGE', key, '-', '+', 'COUNT', 1)[1])
	if oldest.number == last.number or endOffset(last) - oldest.offset <= tonumber(ARGV[5]) then return answer('added') end
	redis.call('XTRIM', key, 'MINID', digits(oldest.number + 1))
end
`

// readScript takes the name and the number of the reader's last ID, and the size of a page.
// A reader that is ahead of the log has seen entries that Redis has lost. The script then adds an
// empty entry, whose previous ID differs from the reader's, so that the reader notices the gap.
const readScript = prelude + `
local from = '-'
if ARGV[2] == last.log then
	local after = tonumber(ARGV[3])
	if after > last.number then add(last, after, '', '') end
	from = digits(after + 1)
end
local page = {}
for _, raw in ipairs(redis.call('XRANGE', key, from, '+', 'COUNT', ARGV[4])) do
	local entry = parse(raw)
	table.insert(page, entry.log .. '-' .. entry.previous)
	table.insert(page, entry.log .. '-' .. digits(entry.number))
	table.insert(page, entry.topic)
	table.insert(page, entry.frame)
end
return page
`
