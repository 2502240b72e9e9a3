/** Internal: what this machine is. */
package dev.nadir.device;
