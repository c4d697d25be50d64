// Routes as rings of nodes.

STEP i32 distance(Chain& chain, u32 start, u32 end) {
    return leg(chain, site_of(chain, start), site_of(chain, end));
}

STEP u32 depot_of(Chain& chain, u32 route) { return chain.customers + route; }

STEP bool is_depot(Chain& chain, u32 node) { return node > chain.customers; }

STEP int row_of(Chain& chain, u32 customer) {
    return TABULATED ? chain[chain.layout.rows][customer] : chain.own.sites[customer].row;
}

STEP u32 neighbour_of(Chain& chain, u32 customer, int rank) {
    return chain.own.neighbours[customer * NEIGHBOURS + rank];
}

STEP u32 kind_of(Chain& chain, u32 customer) { return chain[chain.layout.kinds][customer]; }

STEP i64 size_of(Chain& chain, u32 customer) { return chain[chain.layout.sizes][customer]; }

// The route has taken a type of vehicle, whose depot may have another row. For one lane to call.
STEP void note_depot(Chain& chain, u32 route) {
    if (FLEET && TABULATED)
        chain[chain.layout.rows][depot_of(chain, route)] = fleet::vehicle_of(chain, route).site.x;
}

// What a waiting customer counts for. Large ones are the hardest to find room for.
STEP i64 weight_of(Chain& chain, u32 customer) {
    return 1 + u64(size_of(chain, customer)) * 1024 / u64(chain.common.capacity + 1);
}
