/* The types that may be structurally equivalent to others, the latest first. */
DefTableKeyList _Partitioned;
