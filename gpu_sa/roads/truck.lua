-- OSRM has no profile for lorries. This is its car, with a rigid lorry's size and rights.
local car = require("car")
local car_setup = car.setup

function car.setup()
  local profile = car_setup()
  profile.vehicle_height = 4.0
  profile.vehicle_width = 2.55
  profile.vehicle_length = 10.0
  profile.vehicle_weight = 18000
  profile.vehicle_max_speed = 80
  -- The first tag that a road has decides.
  table.insert(profile.access_tags_hierarchy, 1, "hgv")
  table.insert(profile.restrictions, 1, "hgv")
  return profile
end

return car
