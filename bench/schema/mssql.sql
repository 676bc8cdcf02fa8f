-- Added to the sample: 10,000 customers, 100,000 orders and 1,000 products.
SELECT a.N + 10 * b.N + 100 * c.N + 1000 * d.N + 10000 * e.N AS N INTO dbo.Numbers
FROM (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) a (N),
     (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) b (N),
     (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) c (N),
     (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) d (N),
     (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) e (N);
GO
INSERT Sales.Customer (Name, Email, City)
SELECT CONCAT(N'Café ', N), CONCAT('orders', N, '@example.com'), N'Zürich' FROM dbo.Numbers WHERE N < 10000 ORDER BY N;
INSERT Sales.Product (Sku, Name, Category, Price, InStock)
SELECT CONCAT('SKU-', N), N'Beans', N'Coffee', 19.99, 100 FROM dbo.Numbers WHERE N < 1000 ORDER BY N;
INSERT Sales.SalesOrder (CustomerId, PlacedAt, Total)
SELECT N % 10000 + 1, DATEADD(minute, N, CAST('2024-01-01' AS datetime2)), N * 0.37 FROM dbo.Numbers ORDER BY N;
GO
CREATE PROCEDURE Sales.uspListOrders @After int, @Take int
AS
    SELECT * FROM Sales.SalesOrder WHERE OrderId > @After AND OrderId <= @After + @Take ORDER BY OrderId;
GO
CREATE PROCEDURE Sales.uspGetMe
AS
    DECLARE @CustomerId int = CAST(CAST(SESSION_CONTEXT(N'customerId') AS nvarchar(20)) AS int);
    SELECT CustomerId, Name, Email, City FROM Sales.Customer WHERE CustomerId = @CustomerId;
GO
