/** Internal: how fast an engine is. */
package dev.nadir.bench;
