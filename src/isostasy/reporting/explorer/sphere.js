// Follow great circles on the sphere.

const RADIAN = Math.PI / 180;

// A section has about one point for every four pixels of a wide screen.
const SECTION_POINTS = 300;

// Two ends whose angle has a smaller sine than this are the same, or antipodal.
const LEAST_SINE = 1e-6;

/** Return the scalar product of two vectors. */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** Return the vector product of two vectors. */
function cross(a, b) {
  return [
    a[1] * b[2] - a[2] * b[1],
    a[2] * b[0] - a[0] * b[2],
    a[0] * b[1] - a[1] * b[0],
  ];
}

/** Return the unit vector from the centre of the body to a place. */
function direction(lon, lat) {
  const fromAxis = Math.cos(lat * RADIAN);
  return [
    fromAxis * Math.cos(lon * RADIAN),
    fromAxis * Math.sin(lon * RADIAN),
    Math.sin(lat * RADIAN),
  ];
}

/**
 * Return the shortest line between two ends, or null if they define none.
 *
 * The line has a `length` in km, and `points`, each with `km`, `lon` and `lat`. Its
 * function `locate` gives the distances of any place `along` it and `across` it, in km.
 */
function greatCircle([startLon, startLat, endLon, endLat]) {
  const start = direction(startLon, startLat);
  const end = direction(endLon, endLat);
  const normal = cross(start, end);
  const sine = Math.hypot(...normal);
  if (sine < LEAST_SINE) return null;

  // The vectors start, ahead and pole are at right angles. The first two span the plane
  // of the circle.
  const pole = normal.map((part) => part / sine);
  const ahead = cross(pole, start);
  const arc = Math.atan2(sine, dot(start, end));

  const points = range(SECTION_POINTS, (i) => {
    const angle = (arc * i) / (SECTION_POINTS - 1);
    const [x, y, z] = range(
      3,
      (k) => start[k] * Math.cos(angle) + ahead[k] * Math.sin(angle),
    );
    return {
      km: angle * data.radius,
      lon: Math.atan2(y, x) / RADIAN,
      lat: Math.atan2(z, Math.hypot(x, y)) / RADIAN,
    };
  });

  function locate(lon, lat) {
    const point = direction(lon, lat);
    return {
      along: Math.atan2(dot(point, ahead), dot(point, start)) * data.radius,
      across: Math.asin(dot(point, pole)) * data.radius,
    };
  }
  return { points, locate, length: arc * data.radius };
}
