// The length of a leg.

// Single precision only makes the first guess, so the result is exact.
STEP i64 integer_root(i64 square) {
    u32 root = u32(__fsqrt_rn(float(square)));
    while (u64(root) * root > u64(square)) root--;
    while (u64(root + 1) * (root + 1) <= u64(square)) root++;
    return root;
}

STEP i32 leg(const Rules& rules, const i32* matrix, const Site& start, const Site& end) {
    if (rules.stride) return matrix[start.x * rules.stride + end.x];
    const i32 dx = start.x - end.x, dy = start.y - end.y, dz = start.z - end.z;
    const i32 root = rules.manhattan ? abs(dx) + abs(dy)
                                     : integer_root(i64(dx) * dx + i64(dy) * dy + i64(dz) * dz);
    return (root + rules.leg_offset) >> rules.leg_shift;
}

// `leg(start, end)`, read from the row of `end`, which the other lanes are reading too.
STEP i32 leg_into(const Rules& rules, const i32* matrix, const Site& end, const Site& start) {
    return leg(rules, matrix + rules.transposed, end, start);
}
