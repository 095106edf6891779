Creator "Linkwright"
graph [
  node [
    id 0
    label "Porto"
    Longitude -8.61
    Latitude 41.15
  ]
  node [
    id 1
    label "Braga"
    Longitude -8.43
    Latitude 41.55
  ]
  node [
    id 2
    label "&#201;vora"
    Longitude -7.91
    Latitude 38.57
  ]
  node [
    id 3
    label "Faro"
    Longitude -7.93
    Latitude 37.02
  ]
  edge [ source 0 target 1 length 55.5 cost 1200 ]
  edge [ source 0 target 2 length 410 cost 9000.5 ]
  edge [ source 1 target 3 length 600 cost 13500 ]
  edge [ source 2 target 3 length 225 cost 4100 ]
]
