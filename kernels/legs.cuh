// The length of a leg.

// Single precision only makes the first guess, so the result is exact.
STEP i64 integer_root(i64 square) {
    u32 root = u32(__fsqrt_rn(float(square)));
    while (u64(root) * root > u64(square)) root--;
    while (u64(root + 1) * (root + 1) <= u64(square)) root++;
    return root;
}

STEP Site site_of(Chain& chain, u32 node) {
    if (TABULATED) return {chain[chain.layout.rows][node]};
    if (FLEET && node > chain.customers)
        return fleet::vehicle_of(chain, node - chain.customers).site;
    return chain.own.sites[node];
}

// A leg without a road has an odd entry in the matrix.
STEP i32 with_toll(Chain& chain, i32 entry) {
    return ROADS ? entry + (entry & 1) * MISSING_ROAD * i32(chain.own.price) : entry;
}

STEP i32 leg(Chain& chain, const Site& start, Site end) {
    const Common& common = chain.common;
    if (TABULATED) return with_toll(chain, common.matrix[u32(start.x * common.stride + end.x)]);
    if (FLEET && end.row < 0) {
        end = common.vehicles[~end.row].end;
        if (start.row < 0 || end.row < 0) return 0;
    }
    const i32 dx = start.x - end.x, dy = start.y - end.y, dz = start.z - end.z;
    const i32 root = common.manhattan ? abs(dx) + abs(dy)
                                      : integer_root(i64(dx) * dx + i64(dy) * dy + i64(dz) * dz);
    const i32 whole = (root + common.leg_offset) >> common.leg_shift;
    return RECOURSE ? whole << common.leg_shift : whole;  // Its prices are fractions.
}

// `leg(start, end)`, read from the row of `end`, which the other lanes are reading too.
STEP i32 leg_into(Chain& chain, const Site& end, const Site& start) {
    const Common& common = chain.common;
    if (!TABULATED) return leg(chain, start, end);
    const u32 entry = common.transposed + end.x * common.stride + start.x;
    return ONE_WAY ? with_toll(chain, common.matrix[entry]) : leg(chain, end, start);
}
