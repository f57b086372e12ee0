# A query reads this list as `it`.
- { name: table, width: 40, maker: { city: Oslo }, price: 350 }
- { name: floor, width: 90, maker: { city: Lyon } }
- { name: jack, width: 120, maker: { city: Oslo }, price: 2400 }
