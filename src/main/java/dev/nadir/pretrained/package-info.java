/**
 * Models whose backbone someone else published: fetching it, checking it, and joining it with a
 * head of ours.
 */
package dev.nadir.pretrained;
