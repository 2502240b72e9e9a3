/**
 * Internal: polygons that users draw to cut a map: an area of interest, and zones whose areas are
 * reported.
 */
package dev.nadir.zones;
