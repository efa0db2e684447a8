-- Kubun's safety telegram, version 1. Written by `kubun dissector`.
-- Copy it to ~/.local/lib/wireshark/plugins/, or give tshark -X lua_script:kubun.lua
local kubun = Proto("kubun", "Kubun safety telegram")
local HEADER_SIZE, CRC_SIZE, MAC_SIZE = 53, 4, 16
local KINDS = {[1] = "report", [2] = "command", [3] = "peer", [4] = "request", [5] = "status", [6] = "part"}
local CHANNELS = {[1] = "A", [2] = "B", [3] = "C"}

-- A field with no size has a two-byte length before it.
local HEADER = {
    {name = "version", size = 1, field = ProtoField.uint8("kubun.version", "version", base.DEC)},
    {name = "kind", size = 1, field = ProtoField.uint8("kubun.kind", "kind", base.DEC, {[1] = "report", [2] = "command", [3] = "peer", [4] = "request", [5] = "status", [6] = "part"})},
    {name = "mode", size = 1, field = ProtoField.uint8("kubun.mode", "mode", base.DEC, {[0] = "service", [1] = "test", [2] = "maintenance"})},
    {name = "configuration", size = 4, field = ProtoField.uint32("kubun.configuration", "configuration", base.HEX)},
    {name = "source", size = 2, field = ProtoField.uint16("kubun.source", "source", base.DEC)},
    {name = "destination", size = 2, field = ProtoField.uint16("kubun.destination", "destination", base.DEC)},
    {name = "sequence", size = 8, field = ProtoField.uint64("kubun.sequence", "sequence", base.DEC)},
    {name = "boot", size = 8, field = ProtoField.uint64("kubun.boot", "boot", base.HEX)},
    {name = "stamp_ms", size = 8, field = ProtoField.uint64("kubun.stamp_ms", "stamp ms", base.DEC)},
    {name = "echo_boot", size = 8, field = ProtoField.uint64("kubun.echo_boot", "echo boot", base.HEX)},
    {name = "echo_stamp_ms", size = 8, field = ProtoField.uint64("kubun.echo_stamp_ms", "echo stamp ms", base.DEC)},
    {name = "length", size = 2, field = ProtoField.uint16("kubun.length", "length", base.DEC)},
}
local PAYLOADS = {
    [1] = {
        {name = "number", size = 4, field = ProtoField.uint32("kubun.report.number", "number", base.DEC)},
        {name = "voted_cycle", size = 8, field = ProtoField.uint64("kubun.report.voted_cycle", "voted cycle", base.DEC)},
        {name = "dissent", size = 1, field = ProtoField.uint8("kubun.report.dissent", "dissent", base.DEC)},
        {name = "devices", size = nil, field = ProtoField.bytes("kubun.report.devices", "devices")},
    },
    [2] = {
        {name = "cycle", size = 8, field = ProtoField.uint64("kubun.command.cycle", "cycle", base.DEC)},
        {name = "report_number", size = 4, field = ProtoField.uint32("kubun.command.report_number", "report number", base.DEC)},
        {name = "devices", size = nil, field = ProtoField.bytes("kubun.command.devices", "devices")},
    },
    [3] = {
        {name = "standing", size = 1, field = ProtoField.uint8("kubun.peer.standing", "standing", base.DEC, {[0] = "joining", [1] = "voting", [2] = "out"})},
        {name = "wants_state", size = 1, field = ProtoField.uint8("kubun.peer.wants_state", "wants state", base.DEC)},
        {name = "leaving", size = 1, field = ProtoField.uint8("kubun.peer.leaving", "leaving", base.DEC)},
        {name = "cycle", size = 8, field = ProtoField.uint64("kubun.peer.cycle", "cycle", base.DEC)},
        {name = "base_cycle", size = 8, field = ProtoField.uint64("kubun.peer.base_cycle", "base cycle", base.DEC)},
        {name = "base_basis", size = 16, field = ProtoField.bytes("kubun.peer.base_basis", "base basis")},
        {name = "base_digest", size = 16, field = ProtoField.bytes("kubun.peer.base_digest", "base digest")},
        {name = "base_proof", size = 16, field = ProtoField.bytes("kubun.peer.base_proof", "base proof")},
        {name = "base_seal", size = 16, field = ProtoField.bytes("kubun.peer.base_seal", "base seal")},
        {name = "endorsed_cycle", size = 8, field = ProtoField.uint64("kubun.peer.endorsed_cycle", "endorsed cycle", base.DEC)},
        {name = "endorsed_basis", size = 16, field = ProtoField.bytes("kubun.peer.endorsed_basis", "endorsed basis")},
        {name = "endorsed_digest", size = 16, field = ProtoField.bytes("kubun.peer.endorsed_digest", "endorsed digest")},
        {name = "endorsed_seal", size = 16, field = ProtoField.bytes("kubun.peer.endorsed_seal", "endorsed seal")},
        {name = "image", size = nil, field = ProtoField.bytes("kubun.peer.image", "image")},
        {name = "orders", size = nil, field = ProtoField.bytes("kubun.peer.orders", "orders")},
        {name = "state", size = nil, field = ProtoField.bytes("kubun.peer.state", "state")},
    },
    [5] = {
        {name = "cycle", size = 8, field = ProtoField.uint64("kubun.status.cycle", "cycle", base.DEC)},
        {name = "relays", size = nil, field = ProtoField.bytes("kubun.status.relays", "relays")},
        {name = "details", size = nil, field = ProtoField.string("kubun.status.details", "details")},
    },
    [6] = {
        {name = "kind", size = 1, field = ProtoField.uint8("kubun.part.kind", "kind", base.DEC, {[1] = "report", [2] = "command", [3] = "peer", [4] = "request", [5] = "status", [6] = "part"})},
        {name = "first", size = 8, field = ProtoField.uint64("kubun.part.first", "first", base.DEC)},
        {name = "index", size = 2, field = ProtoField.uint16("kubun.part.index", "index", base.DEC)},
        {name = "count", size = 2, field = ProtoField.uint16("kubun.part.count", "count", base.DEC)},
        {name = "digest", size = 16, field = ProtoField.bytes("kubun.part.digest", "digest")},
        {name = "piece", size = nil, field = ProtoField.bytes("kubun.part.piece", "piece")},
    },
}
local rest = {
    request = ProtoField.string("kubun.request", "request"),
    inverse = ProtoField.bytes("kubun.inverse", "inverse of the payload"),
    inverse_good = ProtoField.bool("kubun.inverse_good", "the inverse agrees"),
    crc = ProtoField.uint32("kubun.crc", "CRC-32C", base.HEX),
    crc_good = ProtoField.bool("kubun.crc_good", "the CRC holds"),
    mac = ProtoField.bytes("kubun.mac", "MAC (not checked)"),
}
local fields = {}
for _, each in ipairs(HEADER) do table.insert(fields, each.field) end
for _, layout in pairs(PAYLOADS) do
    for _, each in ipairs(layout) do table.insert(fields, each.field) end
end
for _, field in pairs(rest) do table.insert(fields, field) end
kubun.fields = fields
local damaged = ProtoExpert.new("kubun.damaged", "Damaged telegram", expert.group.CHECKSUM, expert.severity.ERROR)
kubun.experts = {damaged}

local CRC_TABLE = {}
for byte = 0, 255 do
    local crc = byte
    for _ = 1, 8 do crc = bit.bxor(bit.rshift(crc, 1), bit.band(crc, 1) * 0x82F63B78) end
    CRC_TABLE[byte] = crc
end

local function crc32c(bytes, size, seed)
    local crc = bit.bnot(seed)
    for at = 0, size - 1 do
        crc = bit.bxor(bit.rshift(crc, 8), CRC_TABLE[bit.band(bit.bxor(crc, bytes:get_index(at)), 255)])
    end
    return bit.bnot(crc)
end

local function unit(id)
    if id >= 32768 then return "console" end
    return CHANNELS[id] or (id >= 16 and "field " .. id - 16 + 1 or "unit " .. id)
end

local function walk(layout, buffer, at, stop, tree)
    local found = {}
    for _, each in ipairs(layout) do
        local size = each.size
        if not size and at + 2 <= stop then size, at = buffer(at, 2):uint(), at + 2 end
        if not size or at + size > stop then return found, false end
        if size > 0 then
            found[each.name] = buffer(at, size)
            if tree then tree:add(each.field, buffer(at, size)) end
        end
        at = at + size
    end
    return found, at == stop
end

function kubun.dissector(buffer, info, root)
    local size = buffer:len()
    info.cols.protocol = "Kubun"
    local tree = root:add(kubun, buffer())
    local header, whole = walk(HEADER, buffer, 0, math.min(size, HEADER_SIZE), tree)
    local length = whole and header.length:uint()
    if not whole or size ~= HEADER_SIZE + 2 * length + CRC_SIZE + MAC_SIZE then
        tree:add_proto_expert_info(damaged, "The length is wrong")
        info.cols.info = "[wrong length]"
        return size
    end
    local kind, middle, trailer, payload = header.kind:uint(), HEADER_SIZE + length, HEADER_SIZE + 2 * length, {}
    if length > 0 then
        if PAYLOADS[kind] then
            payload = walk(PAYLOADS[kind], buffer, HEADER_SIZE, middle, tree:add(buffer(HEADER_SIZE, length), KINDS[kind]))
        else
            tree:add(rest.request, buffer(HEADER_SIZE, length))
        end
        tree:add(rest.inverse, buffer(middle, length))
    end
    local bytes, inverse_good = buffer:bytes(), true
    for at = HEADER_SIZE, middle - 1 do
        inverse_good = inverse_good and bytes:get_index(at) + bytes:get_index(at + length) == 255
    end
    local crc_good = bit.bxor(crc32c(bytes, trailer, header.configuration:uint()), buffer(trailer, CRC_SIZE):uint()) == 0
    tree:add(rest.inverse_good, inverse_good):set_generated()
    tree:add(rest.crc, buffer(trailer, CRC_SIZE))
    tree:add(rest.crc_good, crc_good):set_generated()
    tree:add(rest.mac, buffer(trailer + CRC_SIZE, MAC_SIZE))
    local words = unit(header.source:uint()) .. " → " .. unit(header.destination:uint()) .. ": " .. (KINDS[kind] or "?")
    if payload.cycle then words = words .. ", cycle " .. tostring(payload.cycle:uint64()) end
    if not (crc_good and inverse_good) then
        tree:add_proto_expert_info(damaged)
        words = words .. " [damaged]"
    end
    info.cols.info = words
    return size
end

-- Units may use any port, so a telegram is known by its shape.
kubun:register_heuristic("udp", function(buffer, info, root)
    local header, whole = walk(HEADER, buffer, 0, math.min(buffer:len(), HEADER_SIZE), nil)
    local fits = whole and header.version:uint() == 1
        and buffer:len() == HEADER_SIZE + 2 * header.length:uint() + CRC_SIZE + MAC_SIZE
    if fits then kubun.dissector(buffer, info, root) end
    return fits
end)
DissectorTable.get("udp.port"):add(7100, kubun)
