INSERT Sales.Customer (Name, Email, City) VALUES
    (N'Harbour Light Café', 'orders@harbourlight.example', N'Bristol'),
    (N'Kaffeehaus am Fluss', 'einkauf@amfluss.example', N'Zürich'),
    (N'The Reading Room', 'hello@readingroom.example', N'Dublin'),
    (N'Café do Mercado', 'compras@mercado.example', N'São Paulo'),
    (N'Platform Nine Kiosk', 'kiosk@platformnine.example', NULL);

INSERT Sales.Product (Sku, Name, Category, Price, InStock) VALUES
    ('BEAN-ESP', N'House espresso, 1 kg', N'Coffee', 19.99, 120),
    ('BEAN-ETH', N'Ethiopian filter roast, 1 kg', N'Coffee', 27.50, 45),
    ('BEAN-DEC', N'Colombian decaf, 1 kg', N'Coffee', 23.25, 30),
    ('TEA-ASSAM', N'Assam loose leaf, 500 g', N'Tea', 12.80, 60),
    ('TEA-SENCHA', N'Sencha, 250 g', N'Tea', 14.10, 25),
    ('KIT-GRINDER', N'Flat burr grinder', N'Equipment', 849.00, 3),
    ('KIT-JUG', N'Milk jug, 600 ml', N'Equipment', 11.45, 40),
    ('KIT-PAPER', N'Filter papers, 100', N'Equipment', 1.39, 500);

INSERT Sales.SalesOrder (CustomerId, PlacedAt, Status, Total) VALUES
    (1, '2024-01-08T09:15:00', 'shipped', 222.80),
    (2, '2024-01-19T14:02:30', 'shipped', 959.00),
    (1, '2024-02-05T08:47:10', 'shipped', 166.44),
    (3, '2024-02-21T16:30:00', 'cancelled', 28.20),
    (4, '2024-03-04T11:20:45', 'open', 413.70),
    (1, '2024-03-11T10:05:00', 'open', 38.40);

INSERT Sales.OrderLine (OrderId, ProductId, Quantity, UnitPrice) VALUES
    (1, 1, 10, 19.99), (1, 7, 2, 11.45),
    (2, 2, 4, 27.50), (2, 6, 1, 849.00),
    (3, 1, 6, 19.99), (3, 3, 2, 23.25),
    (4, 5, 2, 14.10),
    (5, 1, 20, 19.99), (5, 8, 10, 1.39),
    (6, 4, 3, 12.80);
