/** Internal. Charts as SVG text, for files and pages that need nothing else. */
package dev.nadir.chart;
